# takt serve configs/scenarios/workers.plant.yaml --clock 600x
# takt sim --scenario configs/scenarios/workers.yaml
worker_mtbf: 12h
mttr: 30m
vary: 0.15
events:
  - {after: 45m, worker: east-expert, down: 2h, says: 3h}
