asyncapi: 3.0.0
info:
  title: StreamVerify
  version: "1"
  description: The Kafka topics of StreamVerify under their default names. Input topics also take the same records as MessagePack.
defaultContentType: application/json
servers:
  kafka:
    host: localhost:9092
    protocol: kafka
channels:
  observations:
    address: observations
    description: Reports of the weather, in any order and under any key.
    messages:
      record:
        payload:
          $ref: schemas/observations.json
  forecasts:
    address: forecasts
    description: Forecasts, in any order and under any key.
    messages:
      record:
        payload:
          $ref: schemas/forecasts.json
  stations:
    address: stations
    description: Where stations are, and their tags.
    messages:
      record:
        payload:
          $ref: schemas/stations.json
  climatology:
    address: climatology
    description: What is usual at a station.
    messages:
      record:
        payload:
          $ref: schemas/climatology.json
  scores:
    address: scores
    description: The latest scores of each group. A null value means that the group has gone.
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy: [compact]
    messages:
      record:
        payload:
          $ref: schemas/scores.json
        bindings:
          kafka:
            key:
              type: string
              description: GROUPING/MODEL/VARIABLE, then /KEY=VALUE for each key, all percent-encoded.
  alerts:
    address: alerts
    description: Each alert when it fires and when it resolves.
    messages:
      record:
        payload:
          $ref: schemas/alerts.json
        bindings:
          kafka:
            key:
              type: string
              description: The alert's id.
  dead-letters:
    address: dead-letters
    description: Refused input, as its original bytes under its original key.
    messages:
      record:
        contentType: application/octet-stream
        headers:
          $ref: schemas/dead-letter-headers.json
operations:
  receive-observations:
    action: receive
    channel:
      $ref: "#/channels/observations"
  receive-forecasts:
    action: receive
    channel:
      $ref: "#/channels/forecasts"
  receive-stations:
    action: receive
    channel:
      $ref: "#/channels/stations"
  receive-climatology:
    action: receive
    channel:
      $ref: "#/channels/climatology"
  send-scores:
    action: send
    channel:
      $ref: "#/channels/scores"
  send-alerts:
    action: send
    channel:
      $ref: "#/channels/alerts"
  send-dead-letters:
    action: send
    channel:
      $ref: "#/channels/dead-letters"
