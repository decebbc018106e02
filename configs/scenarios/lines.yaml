# takt serve configs/scenarios/lines.plant.yaml --clock 600x
# takt sim --scenario configs/scenarios/lines.yaml
per_line: 2
events:
  - {after: 40m, machine: a-fill, down: 70m}
