start: 2027-03-22T06:00:00Z
objective: tardiness
due_time: "22:00"
priorities: {A: 10, B: 3}
calendars: [{id: days, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "22:00"}]}]
sites:
  - id: north
    calendar: days
    machines: [{id: p1, counter: shots, mold: m1}, {id: p2}]
molds:
  - {id: m1, type: cap, at: north, cavities: 4}
  - {id: m2, type: lid, at: north, cavities: 2}
products:
  - {id: cap, operations: [{id: mold, mold: cap, options: [{machine: p1, setup: 60, cycle: 30s}]}]}
  - {id: lid, operations: [{id: mold, mold: lid, options: [{machine: p1, setup: 60, cycle: 30s}]}]}
orders:
  - {id: A, product: cap, quantity: 960, due: 2027-03-22 08:00}
  - {id: B, product: lid, quantity: 4800, due: 2027-03-23 14:00, after: [A]}
  - {id: C, product: lid, quantity: 1200, due: 2027-03-23 19:00, after: [B]}
