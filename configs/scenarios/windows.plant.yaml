# A gear maker buys the idle time of two partners.
name: windows
objective: [makespan, cost]
sites:
  - {id: own, machines: [{id: lathe}, {id: hobber}]}
  - {id: kraus, machines: [{id: kraus-lathe, windows: [[30, 150], [240, 400]]}]}
  - {id: weller, machines: [{id: weller-hobber, windows: [[90, 220], [300, 480]]}]}
transport:
  - {from: own, to: kraus, time: 15, cost: 5}
  - {from: own, to: weller, time: 20, cost: 5}
  - {from: kraus, to: weller, time: 10, cost: 5}
products:
  - id: gear
    operations:
      - {id: turn, options: [{machine: lathe, time_per_unit: 5, cost_per_unit: 2}, {machine: kraus-lathe, time_per_unit: 4, cost_per_unit: 3}]}
      - {id: hob, options: [{machine: hobber, time_per_unit: 7, cost_per_unit: 3}, {machine: weller-hobber, time_per_unit: 5, cost_per_unit: 4}]}
orders:
  - {id: G-1, product: gear, quantity: 8}
  - {id: G-2, product: gear, quantity: 12}
  - {id: G-3, product: gear, quantity: 6}
  - {id: G-4, product: gear, quantity: 10}
  - {id: G-5, product: gear, quantity: 14}
  - {id: G-6, product: gear, quantity: 9}
  - {id: G-7, product: gear, quantity: 11}
