{{- if .Values.podMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
{{ include "streamverify.metadata" (list . "") }}
    {{- with .Values.podMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  # Makes the job "streamverify", which the alerting rules expect.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      {{- include "streamverify.selector" . | nindent 6 }}
  podMetricsEndpoints:
    - port: http
      scheme: {{ include "streamverify.scheme" . }}
      {{- with .Values.podMonitor.tlsConfig }}
      tlsConfig: {{ toJson . }}
      {{- end }}
      {{- if eq .Values.anonymous "none" }}
      authorization:
        credentials: { name: {{ include "streamverify.tokenSecret" . | quote }}, key: read }
      {{- end }}
{{- end }}
