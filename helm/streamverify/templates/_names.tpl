{{- define "streamverify.name" -}}
{{- ternary .Release.Name (printf "%s-streamverify" .Release.Name) (contains "streamverify" .Release.Name) | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{- define "streamverify.selector" -}}
app.kubernetes.io/name: streamverify
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "streamverify.labels" -}}
{{ include "streamverify.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{/* Takes the root and a suffix for the name. */}}
{{- define "streamverify.metadata" -}}
{{- $root := first . -}}
metadata:
  name: {{ include "streamverify.name" $root }}{{ last . }}
  namespace: {{ $root.Release.Namespace | quote }}
  labels:
    {{- include "streamverify.labels" $root | nindent 4 }}
{{- end -}}

{{- define "streamverify.tokenSecret" -}}
{{- .Values.tokens.existingSecret | default (printf "%s-tokens" (include "streamverify.name" .)) -}}
{{- end -}}

{{- define "streamverify.scheme" -}}
{{- ternary "http" "https" (empty .Values.https.existingSecret) -}}
{{- end -}}
