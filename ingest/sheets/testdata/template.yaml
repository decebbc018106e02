# The plant of configs/template.xlsx. After a change: go test ./ingest/sheets -run TestTemplate -update
name: Example works
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
time_unit: minute
objective: tardiness
period: 8h
due_time: "22:00"
priorities: {A: 10, B: 3, C: 1}
calendars:
  - id: two shifts
    shifts:
      - {days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}
      - {days: [mon, tue, wed, thu, fri], from: "14:00", to: "22:00"}
    holidays: [2027-03-26, 2027-03-29]
    extra: [[2027-03-27 06:00, 2027-03-27 14:00]]
  - id: early, then late
    rotation: {weeks: 2, from: 2027-03-22}
    shifts:
      - {week: 1, days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}
      - {week: 2, days: [mon, tue, wed, thu, fri], from: "14:00", to: "22:00"}
pools:
  - {id: Operators, members: [Operator 1, Operator 2]}
  - {id: Crane, size: 2, sizes: [{from: 2027-03-23 06:00, to: 2027-03-23 14:00, size: 1}]}
sites:
  - id: Hillside
    calendar: two shifts
    machines:
      - {id: Press 1, group: Presses, operator: setup, mold: Lid mold A, family: white, needs: [{pool: Operators, amount: 0.5, during: run}]}
      - id: Press 2
        group: Presses
        operator: setup
        needs: [{pool: Operators, amount: 0.5, during: run}]
        downtimes: [[2027-03-22 12:00, 2027-03-22 14:00]]
        mtbf: 40h
        mttr: 90m
        spread: 0.1
      - {id: Oven, batch: {capacity: 2000}}
      - {id: Cooling rack, unlimited: true}
      - {id: Printer, setup_ahead: true}
      - {id: Packing table, operator: full}
    workers:
      - {id: Setter, skills: {Presses: 1.2}}
      - {id: Packer, skills: {Packing table: 1, Presses: 0.8}}
      - {id: Operator 1}
      - {id: Operator 2, calendar: "early, then late"}
  - id: Partner
    machines:
      - {id: Partner press, windows: [[2027-03-22 08:00, 2027-03-22 16:00], [2027-03-23 08:00, 2027-03-23 16:00]]}
molds:
  - {id: Lid mold A, type: lid, at: Hillside, cavities: 4, shots: 41000, service: {every: 60000, time: 2h}}
  - {id: Lid mold B, type: lid, at: Hillside, cavities: 4, owner: Hillside, rent: 0.1, returns: true}
  - {id: Tub mold, type: tub, at: Hillside, cavities: 2, fits: [Presses]}
warehouses: [{id: Depot, handling_cost: 0.01, storage_cost: 0.005, handling_capacity: 5000, storage_capacity: 3000}]
customers: [{id: Dairy}, {id: Bakery}]
transport:
  - {from: Hillside, to: Partner, time: 40, cost: 35}
  - {from: Hillside, to: Dairy, time: 60, cost: 50}
  - {from: Hillside, to: Bakery, time: 30, cost: 90}
  - {from: Hillside, to: Depot, time: 15, cost_per_unit: 0.01}
  - {from: Depot, to: Bakery, time: 20}
mold_transport: [{from: Hillside, to: Partner, time: 50, cost: 80}]
changeovers:
  - {group: Presses, from: white, to: blue, time: 10}
  - {group: Presses, from: blue, to: white, time: 35, cost: 15}
items:
  - {id: Label, stock: 1000, lead_time: 3d}
  - {id: Handle, stock: 50, site: Hillside}
receipts: [{id: PO-7, item: Label, quantity: 5000, arrives: 2027-03-22 10:00}]
paces: [{product: Blue tub, operation: Print, machine: Printer, factor: 1.1}]
products:
  - id: White lid
    operations:
      - id: Mold
        mold: lid
        family: white
        options:
          - {group: Presses, setup: 20, cycle: 0.4, cost_per_unit: 0.04}
          - {machine: Partner press, setup: 30, setup_cost: 40, cycle: 0.48, cost_per_unit: 0.06}
      - {id: Cool, options: [{machine: Cooling rack, time: 30}]}
      - {id: Pack, options: [{machine: Packing table, time: 5, time_per_unit: 0.02}]}
  - id: Blue tub
    lot: {min: 200, multiple: 100}
    operations:
      - id: Mold
        mold: tub
        family: blue
        needs: [{pool: Crane, during: setup}]
        also_makes: [{item: Handle, per_unit: 2}]
        options: [{group: Presses, setup: 25, cycle: 0.5, cost_per_unit: 0.11}]
      - {id: Anneal, min_wait: 10, options: [{machine: Oven, time: 20}]}
      - {id: Print, uses: [{item: Label, per_unit: 2}], options: [{machine: Printer, setup: 15, time_per_unit: 0.1, cost: 12}]}
      - {id: Pack, transfer: 200, options: [{machine: Packing table, time: 5, time_per_unit: 0.04}]}
orders:
  - {id: SO-1001, product: White lid, quantity: 1500, due: 2027-03-22 13:00, late_cost: 3, price: 0.15, customer: Dairy}
  - {id: SO-1002, product: Blue tub, quantity: 800, due: 2027-03-22 16:00, priority: B, price: 0.4, customer: Dairy}
  - {id: SO-1003, product: White lid, quantity: 2000, release: 2027-03-22 08:00, due: 2027-03-22 18:00, price: 0.14, customer: Bakery}
  - id: SO-1004
    product: Blue tub
    quantity: 600
    due: 2027-03-23 12:00
    price: 0.42
    customer: Bakery
    after: [SO-1002]
    pins: [{operation: Mold, machine: Press 2, start: 2027-03-22 14:00}]
declines: [{order: SO-1003, site: Partner, reason: No room for the pallets}]
