version: 1
ignore:
  - file: sample_networks/flood.yaml
    edge: DayOfWeek -> PumpFailure
    reason: The sample has a dead edge on purpose.
  - {file: sample_networks/istat.yaml, rule: missing-table, reason: It is a draft.}
  - {file: sample_networks/outage.yaml, rule: missing-table, reason: It is a bare graph.}
expect:
  - {file: sample_networks/asia.*, measure: bound, node: smoke, target: xray, min: 0.0837, max: 0.0837}
  - {file: sample_networks/growth.yaml, measure: diameter, node: GROWTH, min: 0.167, max: 0.167}
  - file: sample_networks/asia.*
    measure: probability
    target: lung=yes
    evidence: {xray: yes, dysp: yes}
    relative: 10%
    min: 0.5
