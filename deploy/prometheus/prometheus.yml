# For docker-compose.yml. Where nodes need a token, add to the job: authorization: { credentials_file: FILE }
global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [rules.yml]

scrape_configs:
  - job_name: streamverify
    static_configs:
      - targets: ["node1:8080", "node2:8080", "node3:8080"]
