# docs/operations.md explains how to deploy. Only the image and the database must be given.

image:
  # Build it from deploy/Dockerfile and push it to a registry of your own.
  repository: ""
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# An odd number, so that one side of a network partition has the majority.
replicas: 3

# PostgreSQL: a Secret that holds the connection string under the key "connection", or else the string itself.
database:
  existingSecret: ""
  connection: ""

kafka:
  # HOST:PORT, or several separated by commas. Without brokers, records come over HTTP only.
  brokers: ""
  # librdkafka properties that come from Secrets, as in: sasl.password: { name: kafka, key: password }
  # The others go under settings.kafka.properties.
  secretProperties: {}

tokens:
  # A Secret with any of the keys read, write and admin. Otherwise the chart makes one token of each level.
  existingSecret: ""

# What a caller without a token may do: none, read, write or admin.
anonymous: none

https:
  # A Secret of type kubernetes.io/tls. Otherwise the API speaks plain HTTP.
  existingSecret: ""

clusterTls:
  # A Secret with tls.crt, tls.key and ca.crt, for mutual TLS between the nodes. Otherwise the chart makes one.
  existingSecret: ""

# The node's settings file: variables, alerts, retention and the rest. Keep secrets out of it.
settings: {}

service:
  type: ClusterIP
  port: 8080
  # True keeps queries flowing while a Kafka outage has made every node unready.
  publishNotReadyAddresses: false

networkPolicy:
  enabled: true
  # Who may reach the API, as NetworkPolicy peers. Add your ingress controller and Prometheus.
  httpFrom:
    - podSelector: {}

# For the Prometheus Operator.
podMonitor:
  enabled: false
  labels: {}
  tlsConfig: {}

resources:
  requests: { cpu: 500m, memory: 1Gi }
  limits: { memory: 2Gi }

extraEnv: []
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
