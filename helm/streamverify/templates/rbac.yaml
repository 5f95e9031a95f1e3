apiVersion: v1
kind: ServiceAccount
{{ include "streamverify.metadata" (list . "") }}
---
# Nodes find each other by listing the pods of their namespace.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
{{ include "streamverify.metadata" (list . "") }}
rules:
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
{{ include "streamverify.metadata" (list . "") }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: {{ include "streamverify.name" . }}
subjects:
  - kind: ServiceAccount
    name: {{ include "streamverify.name" . }}
    namespace: {{ .Release.Namespace | quote }}
