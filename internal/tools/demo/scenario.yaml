# What goes wrong in the demo. Durations are plant time.
mtbf: 20h
mttr: 70m
mold_mtbf: 120h
events:
  - {after: 2m, machine: ulm-press-1, down: 3h}
  - {after: 26m, machine: augsburg-trimmer, down: 2h}
