start: 2027-03-22T06:00:00Z
objective: tardiness
sites:
  - id: north
    reports_progress: true
    machines: [{id: press}, {id: oven, batch: {capacity: 100}}]
  - id: south
    machines: [{id: saw}, {id: bench}]
orders:
  - {id: A, quantity: 60, due: 70, operations: [{id: form, options: [{machine: press, setup: 10, time_per_unit: 1}]}]}
  - {id: B, quantity: 60, due: 140, operations: [{id: form, options: [{machine: press, setup: 10, time_per_unit: 1}]}]}
  - {id: H1, quantity: 40, due: 120, operations: [{id: bake, family: hot, options: [{machine: oven, time: 120}]}]}
  - {id: H2, quantity: 50, due: 120, operations: [{id: bake, family: hot, options: [{machine: oven, time: 120}]}]}
  - id: S
    quantity: 60
    due: 90
    operations: [{id: cut, options: [{machine: saw, time_per_unit: 1}]}, {id: pack, options: [{machine: bench, time: 30}]}]
  - {id: T, quantity: 60, due: 120, operations: [{id: cut, options: [{machine: saw, time_per_unit: 1}]}]}
  - {id: U, quantity: 60, due: 180, operations: [{id: cut, options: [{machine: saw, time_per_unit: 1}]}]}
