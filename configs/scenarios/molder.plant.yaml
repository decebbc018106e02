# A molder whose presses count shots and know no order numbers. Lids go on by the pallet, and gears share an oven.
name: molder
start: 2027-03-22T06:00:00Z
objective: tardiness
pools:
  - {id: operators, members: [ann, ben]}
  - {id: setter, size: 1}
sites:
  - id: works
    machines:
      - {id: dryer, unlimited: true}
      - &press
        id: press-1
        group: press
        counter: shots
        setup_ahead: true
        needs: [{pool: operators, amount: 0.5, during: run}, {pool: setter, during: setup}]
      - {<<: *press, id: press-2}
      - {<<: *press, id: press-3}
      - {id: oven, batch: {capacity: 3000}}
      - {id: bench}
    workers: [{id: ann}, {id: ben}]
molds:
  - {id: lid-1, type: lid, at: works, cavities: 8, shots: 19700, service: {every: 20000, time: 1h}}
  - {id: gear-1, type: gear, at: works, cavities: 4}
  - {id: cap-1, type: cap, at: works, cavities: 16}
items:
  - {id: lid, stock: 400}
  - {id: insert, stock: 4000, lead_time: 2d}
receipts: [{id: PO-7, item: insert, quantity: 6000, arrives: 240}]
products:
  - id: lid
    lot: {multiple: 500}
    operations:
      - {id: dry, options: [{machine: dryer, time: 1h}]}
      - {id: mold, mold: lid, max_wait: 1h, options: [{group: press, setup: 40, cycle: 24s}]}
  - id: box
    operations:
      - {id: assemble, uses: [{item: lid, transfer: 500}, {item: insert, per_unit: 2}], options: [{machine: bench, time_per_unit: 4s}]}
  - id: gear
    operations:
      - {id: mold, mold: gear, options: [{group: press, setup: 30, cycle: 20s}]}
      - {id: anneal, min_wait: 20m, options: [{machine: oven, setup: 15, time: 3h}]}
  - id: cap
    operations:
      - {id: mold, mold: cap, options: [{group: press, setup: 30, cycle: 15s}]}
orders:
  - {id: SO-1, product: box, quantity: 2000, due: 300, late_cost: 3}
  - {id: SO-2, product: box, quantity: 2500, due: 540}
  - {id: SO-3, product: gear, quantity: 1200, due: 480}
  - {id: SO-4, product: gear, quantity: 1500, due: 540}
  - {id: SO-5, product: cap, quantity: 12000, due: 360}
  - {id: SO-6, product: cap, quantity: 16000, due: 600}
