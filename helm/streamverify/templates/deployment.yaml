{{- $name := include "streamverify.name" . -}}
{{- $scheme := include "streamverify.scheme" . -}}
apiVersion: apps/v1
kind: Deployment
{{ include "streamverify.metadata" (list . "") }}
spec:
  replicas: {{ .Values.replicas }}
  # One node at a time, with a pause for the tiles to settle.
  minReadySeconds: 10
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      {{- include "streamverify.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "streamverify.labels" . | nindent 8 }}
      annotations:
        # A change of these values restarts the nodes.
        checksum/settings: {{ list .Values.settings .Values.database | toJson | sha256sum | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      serviceAccountName: {{ $name }}
      # A Service named streamverify would otherwise add STREAMVERIFY_ variables of its own.
      enableServiceLinks: false
      # A node drains for up to 45 s, after the pause below.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile: { type: RuntimeDefault }
      imagePullSecrets:
        {{- range .Values.image.pullSecrets }}
        - name: {{ quote . }}
        {{- else }} []
        {{- end }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      affinity: {{ toJson .Values.affinity }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "streamverify.selector" . | nindent 14 }}
      containers:
        - name: streamverify
          image: "{{ required "Set image.repository to where you pushed the image." .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: [serve, --config, /etc/streamverify/settings/settings.yaml]
          ports:
            - { name: http, containerPort: 8080 }
            - { name: cluster, containerPort: 4053 }
            - { name: management, containerPort: 8558 }
          env:
            {{- include "streamverify.environment" . | trim | nindent 12 }}
          startupProbe:
            httpGet: { path: /healthz, port: http, scheme: {{ upper $scheme }} }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: { path: /healthz, port: http, scheme: {{ upper $scheme }} }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # Patient enough to sit out a fail-over, during which every node lacks some tiles.
          readinessProbe:
            httpGet: { path: /readyz, port: http, scheme: {{ upper $scheme }} }
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 5
          # Lets the Service stop sending requests before the port closes.
          lifecycle:
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources: {{ toJson .Values.resources }}
          volumeMounts:
            - { name: scratch, mountPath: /tmp }
            - { name: settings, mountPath: /etc/streamverify/settings, readOnly: true }
            - { name: cluster-tls, mountPath: /etc/streamverify/cluster, readOnly: true }
            {{- if .Values.https.existingSecret }}
            - { name: https, mountPath: /etc/streamverify/https, readOnly: true }
            {{- end }}
            {{- range .Values.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - name: scratch
          emptyDir: {}
        - name: settings
          configMap: { name: {{ $name }} }
        - name: cluster-tls
          secret: { secretName: {{ .Values.clusterTls.existingSecret | default (printf "%s-cluster" $name) | quote }} }
        {{- with .Values.https.existingSecret }}
        - name: https
          secret: { secretName: {{ quote . }} }
        {{- end }}
        {{- range .Values.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
