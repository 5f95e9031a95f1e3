apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "streamverify.metadata" (list . "") }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "streamverify.selector" . | nindent 6 }}
