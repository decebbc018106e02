# For any plant: takt sim --scenario configs/scenarios/rough-day.yaml
mtbf: 10h
worker_mtbf: 40h
mold_mtbf: 40h
mttr: 45m
no_estimate: 0.3
misjudge: 0.5
vary: 0.2
late: 0.1
twice: 0.05
