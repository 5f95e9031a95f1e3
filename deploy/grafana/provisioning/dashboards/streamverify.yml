apiVersion: 1
providers:
  - name: StreamVerify
    type: file
    options:
      path: /etc/grafana/dashboards
