# takt serve configs/scenarios/molds.plant.yaml --clock 600x
# takt sim --scenario configs/scenarios/molds.yaml
vary: 0.2
events:
  - {after: 10m, mold: lid-2, delay: 35m}
  - {after: 100m, mold: lid-1, down: 50m, says: 30m}
  - {after: 130m, machine: port-press, down: 4h}
  - {after: 200m, mold: lid-2, found: port}
