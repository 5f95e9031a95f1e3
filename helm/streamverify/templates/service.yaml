apiVersion: v1
kind: Service
{{ include "streamverify.metadata" (list . "") }}
spec:
  type: {{ .Values.service.type }}
  publishNotReadyAddresses: {{ .Values.service.publishNotReadyAddresses }}
  selector:
    {{- include "streamverify.selector" . | nindent 4 }}
  ports:
    - name: {{ include "streamverify.scheme" . }}
      port: {{ .Values.service.port }}
      targetPort: http
