# takt serve configs/scenarios/services.plant.yaml --clock 600x
# takt sim --scenario configs/scenarios/services.yaml
vary: 0.25
late: 0.1
twice: 0.05
events:
  - {after: 30m, order: F-9, send: {product: frame, quantity: 15, service: tube, one_site: true}}
  - {after: 45m, machine: birch-join, stop: true}
  - {after: 60m, order: F-7, send: {state: cancelled}}
  - {after: 90m, machine: alder-join, down: 90m, says: 0s}
