{{- /* What the chart generates is looked up first, so that an upgrade keeps it. */ -}}
{{- $name := include "streamverify.name" . -}}
{{- if eq (empty .Values.database.existingSecret) (empty .Values.database.connection) }}
{{- fail "Set one of database.existingSecret and database.connection: the nodes share one PostgreSQL database." }}
{{- end }}
{{- with .Values.database.connection }}
---
apiVersion: v1
kind: Secret
{{ include "streamverify.metadata" (list $ "-database") }}
data:
  connection: {{ b64enc . | quote }}
{{- end }}
{{- if not .Values.tokens.existingSecret }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (printf "%s-tokens" $name)).data | default dict }}
---
apiVersion: v1
kind: Secret
{{ include "streamverify.metadata" (list . "-tokens") }}
data:
  {{- range list "read" "write" "admin" }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
{{- if not .Values.clusterTls.existingSecret }}
{{- $data := (lookup "v1" "Secret" .Release.Namespace (printf "%s-cluster" $name)).data }}
{{- if not $data }}
{{- $authority := genCA "StreamVerify cluster" 3650 }}
{{- $node := genSignedCert $name nil (list $name) 3650 $authority }}
{{- $data = dict "ca.crt" (b64enc $authority.Cert) "tls.crt" (b64enc $node.Cert) "tls.key" (b64enc $node.Key) }}
{{- end }}
---
apiVersion: v1
kind: Secret
{{ include "streamverify.metadata" (list . "-cluster") }}
type: kubernetes.io/tls
data:
  {{- toYaml $data | nindent 2 }}
{{- end }}
