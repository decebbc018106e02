# Two workshops, each with fewer workers than machines.
name: workers
sites:
  - id: east
    reports_progress: true
    machines: [{id: east-mill-1, group: mill, operator: full}, {id: east-mill-2, group: mill, operator: full}, {id: east-grinder, group: grind, operator: setup}]
    workers: [{id: east-expert, skills: {mill: 1.25, grind: 1}}, {id: east-trainee, skills: {mill: 0.8}}]
  - id: west
    machines: [{id: west-mill, group: mill, operator: full}, {id: west-grinder, group: grind, operator: setup}]
    workers: [{id: west-expert, skills: {mill: 1, grind: 1.25}}]
transport: [{from: east, to: west, time: 20}]
products:
  - id: shaft
    operations:
      - {id: mill, options: [{group: mill, setup: 10, time_per_unit: 5}]}
      - {id: grind, options: [{group: grind, setup: 10, time_per_unit: 3}]}
orders:
  - {id: S-1, product: shaft, quantity: 8}
  - {id: S-2, product: shaft, quantity: 12}
  - {id: S-3, product: shaft, quantity: 6}
  - {id: S-4, product: shaft, quantity: 10}
  - {id: S-5, product: shaft, quantity: 14}
  - {id: S-6, product: shaft, quantity: 9}
  - {id: S-7, product: shaft, quantity: 11}
  - {id: S-8, product: shaft, quantity: 7}
  - {id: S-9, product: shaft, quantity: 5}
