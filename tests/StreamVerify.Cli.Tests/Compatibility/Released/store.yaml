tiles: {station_groups: 2, lead_edges: [12]}
variables:
  x: {unit: mm, thresholds: [">=1"]}
