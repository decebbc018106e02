# takt serve configs/scenarios/windows.plant.yaml --clock 600x
# takt sim --scenario configs/scenarios/windows.yaml
events:
  - {after: 50m, machine: weller-hobber, send: {windows: [[90, 150]]}}   # shortened
  - {after: 100m, machine: kraus-lathe, send: {windows: []}}             # withdrawn
  - {after: 170m, machine: weller-hobber, send: {windows: [[180, 600]]}} # offered anew
