# Three molding shops share three molds.
name: molds
objective: profit
sites:
  - {id: hill, machines: [{id: hill-press, group: press}]}
  - {id: port, machines: [{id: port-press, group: press}]}
  - {id: mill, machines: [{id: mill-press, group: press}]}
molds: [{id: lid-1, type: lid, at: hill}, {id: lid-2, type: lid, at: hill}, {id: tub-1, type: tub, at: port}]
mold_transport:
  - {from: hill, to: port, time: 40, cost: 30}
  - {from: hill, to: mill, time: 50, cost: 35}
  - {from: port, to: mill, time: 30, cost: 20}
products:
  - {id: lid, operations: [{id: form, mold: lid, options: [{group: press, setup: 15, time_per_unit: 1, cost_per_unit: 1}]}]}
  - {id: tub, operations: [{id: form, mold: tub, options: [{group: press, setup: 20, time_per_unit: 2, cost_per_unit: 2}]}]}
orders:
  - {id: L-1, product: lid, quantity: 60, due: 120, price: 4}
  - {id: L-2, product: lid, quantity: 80, due: 180, price: 4}
  - {id: L-3, product: lid, quantity: 50, due: 240, price: 4}
  - {id: L-4, product: lid, quantity: 90, due: 300, price: 4}
  - {id: L-5, product: lid, quantity: 70, due: 360, price: 4}
  - {id: T-1, product: tub, quantity: 30, due: 120, price: 9}
  - {id: T-2, product: tub, quantity: 45, due: 240, price: 9, late_cost: 3}
  - {id: T-3, product: tub, quantity: 40, due: 330, price: 9, late_cost: 3}
