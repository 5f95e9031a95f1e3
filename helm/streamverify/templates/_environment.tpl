{{/* The settings that the chart owns. The environment comes before the settings file. */}}
{{- define "streamverify.environment" -}}
{{- $name := include "streamverify.name" . }}
- name: POD_IP
  valueFrom:
    fieldRef: { fieldPath: status.podIP }
- name: STREAMVERIFY__URLS
  value: {{ include "streamverify.scheme" . }}://0.0.0.0:8080
- name: STREAMVERIFY__DATABASE
  valueFrom:
    secretKeyRef: { name: {{ .Values.database.existingSecret | default (printf "%s-database" $name) | quote }}, key: connection }
- name: STREAMVERIFY__SECURITY__ANONYMOUS
  value: {{ .Values.anonymous }}
{{- range list "read" "write" "admin" }}
- name: STREAMVERIFY__SECURITY__{{ upper . }}_TOKENS
  valueFrom:
    secretKeyRef: { name: {{ include "streamverify.tokenSecret" $ | quote }}, key: {{ . }}, optional: true }
{{- end }}
{{- $service := printf "%s.%s" $name .Release.Namespace }}
{{- $hosts := list $name $service (printf "%s.svc" $service) (printf "%s.svc.cluster.local" $service) }}
- name: STREAMVERIFY__SECURITY__ALLOWED_HOSTS
  value: {{ concat $hosts (dig "security" "allowed_hosts" list .Values.settings | toStrings) | join "," | quote }}
{{- if .Values.https.existingSecret }}
- name: STREAMVERIFY__SECURITY__HTTPS__CERTIFICATE
  value: /etc/streamverify/https/tls.crt
- name: STREAMVERIFY__SECURITY__HTTPS__KEY
  value: /etc/streamverify/https/tls.key
{{- end }}
- name: STREAMVERIFY__CLUSTER__ADDRESS
  value: $(POD_IP):4053
- name: STREAMVERIFY__CLUSTER__TLS__CERTIFICATE
  value: /etc/streamverify/cluster/tls.crt
- name: STREAMVERIFY__CLUSTER__TLS__KEY
  value: /etc/streamverify/cluster/tls.key
- name: STREAMVERIFY__CLUSTER__TLS__CA
  value: /etc/streamverify/cluster/ca.crt
- name: STREAMVERIFY__CLUSTER__DISCOVERY__METHOD
  value: kubernetes
- name: STREAMVERIFY__CLUSTER__DISCOVERY__SERVICE_NAME
  value: {{ $name }}
- name: STREAMVERIFY__CLUSTER__DISCOVERY__NAMESPACE
  value: {{ .Release.Namespace | quote }}
- name: STREAMVERIFY__CLUSTER__DISCOVERY__LABEL_SELECTOR
  value: app.kubernetes.io/name=streamverify,app.kubernetes.io/instance={{ .Release.Name }}
- name: STREAMVERIFY__CLUSTER__DISCOVERY__PORT
  value: "8558"
{{- /* A majority, so that two clusters cannot form. */}}
- name: STREAMVERIFY__CLUSTER__DISCOVERY__REQUIRED_NODES
  value: {{ div .Values.replicas 2 | add1 | quote }}
{{- with .Values.kafka.brokers }}
- name: STREAMVERIFY__KAFKA__BROKERS
  value: {{ quote . }}
{{- end }}
{{- range $property, $secret := .Values.kafka.secretProperties }}
- name: STREAMVERIFY__KAFKA__PROPERTIES__{{ $property | replace "." "_" | upper }}
  valueFrom:
    secretKeyRef: {{ toJson $secret }}
{{- end }}
{{- range .Values.extraEnv }}
- {{ toJson . }}
{{- end }}
{{- end -}}
