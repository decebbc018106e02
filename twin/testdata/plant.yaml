name: two-shops
start: 2027-03-22T06:00:00Z
sites:
  - id: north
    position: {lat: 48.0, lon: 11.0, radius: 300}
    machines: [{id: press-1, group: press}, {id: press-2, group: press}, {id: trim-1, windows: [[0, 600]]}]
    workers: [{id: w1, skills: {press: 1}}]
  - id: south
    reports_progress: true
    position: {lat: 47.0, lon: 11.0, radius: 300}
    machines: [{id: press-3, group: press}]
  - id: east
    machines: [{id: saw}]
molds: [{id: mold-7, type: cap, at: north}]
mold_transport: [{from: north, to: south, time: 90}, {from: east, to: south, time: 30}]
products:
  - {id: cap, operations: [{id: form, mold: cap, family: white, options: [{group: press, time_per_unit: 3}]}]}
orders:
  - {id: SO-1, product: cap, quantity: 20}
  - {id: SO-2, product: cap, quantity: 20}
  - {id: SO-3, after: [SO-1], operations: [{id: trim, options: [{machine: trim-1, time: 30}]}]}
