start: 2027-03-22T06:00:00Z
sites:
  - id: north
    reports_progress: true
    machines: [{id: saw-1}, {id: saw-2}, {id: drill}]
products:
  - id: rod
    operations:
      - {id: cut, options: [{machine: saw-1, time_per_unit: 3}, {machine: saw-2, time_per_unit: 4}]}
      - {id: bore, options: [{machine: drill, time_per_unit: 2}]}
orders:
  - {id: SO-1, product: rod, quantity: 40}
