start: 2027-03-22T06:00:00Z
objective: tardiness
due_time: "22:00"
priorities: {A: 10, B: 3}
sites: [{id: north, machines: [{id: p1, mold: m1}, {id: p2}, {id: spare}]}]
molds: [{id: m1, type: cap, at: north}, {id: m2, type: lid, at: north}]
products:
  - {id: cap, operations: [{id: mold, mold: cap, options: [{machine: p1, setup: 90, time_per_unit: 6s}]}]}
  - {id: lid, operations: [{id: mold, mold: lid, options: [{machine: p2, setup: 90, time_per_unit: 6s}]}]}
orders:
  - {id: A, product: cap, quantity: 24000, due: 2027-03-24 06:00}
  - {id: B, product: cap, quantity: 24000, due: 2027-03-26 06:00}
  - {id: D, product: lid, quantity: 6000, due: 2027-03-27 14:00}
