{{- if .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "streamverify.metadata" (list . "") }}
spec:
  podSelector:
    matchLabels:
      {{- include "streamverify.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              {{- include "streamverify.selector" . | nindent 14 }}
      ports:
        - port: cluster
        - port: management
    {{- /* A rule with no peers would let everyone in. */}}
    {{- with .Values.networkPolicy.httpFrom }}
    - from: {{ toJson . }}
      ports:
        - port: http
    {{- end }}
{{- end }}
