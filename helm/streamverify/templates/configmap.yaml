apiVersion: v1
kind: ConfigMap
{{ include "streamverify.metadata" (list . "") }}
data:
  settings.yaml: |
    {{- toYaml .Values.settings | nindent 4 }}
