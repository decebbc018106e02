# takt serve configs/scenarios/molder.plant.yaml --clock 600x
# takt sim --scenario configs/scenarios/molder.yaml
events:
  - {after: 0s, machine: press-2, slow: 0.15}
  - {after: 1h, receipt: PO-7, delay: 3h}
  - {after: 100m, pool: operators, size: 1, for: 90m}
  - {after: 150m, mold: lid-1, cavities: 6}
  - {after: 4h, machine: press-1, down: 40m}
  - {after: 5h, item: lid, send: {stock: 0}}
