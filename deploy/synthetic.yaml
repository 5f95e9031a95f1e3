# The variables of the synthetic feed, for the nodes of docker-compose.yml.
variables:
  t2m: { unit: degC, thresholds: ["<=0"] }
  tp6h: { unit: mm, thresholds: [">=1", ">=5"] }
  ws10m: { unit: m/s, thresholds: [">=10"] }
