# The plant of configs/template.xlsx. After a change: go test ./ingest/sheets -run TestTemplate -update
name: Example works
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
time_unit: minute
objective: tardiness
period: 8h
calendars:
  - id: two shifts
    shifts:
      - {days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}
      - {days: [mon, tue, wed, thu, fri], from: "14:00", to: "22:00"}
    holidays: [2027-03-26, 2027-03-29]
sites:
  - id: Hillside
    calendar: two shifts
    machines:
      - {id: Press 1, group: Presses, operator: setup, mold: Lid mold A, family: white}
      - {id: Press 2, group: Presses, operator: setup, downtimes: [[2027-03-22 12:00, 2027-03-22 14:00]]}
      - {id: Cooling rack, unlimited: true}
      - {id: Printer}
      - {id: Packing table, operator: full}
    workers:
      - {id: Setter, skills: {Presses: 1.2}}
      - {id: Packer, skills: {Packing table: 1, Presses: 0.8}}
  - id: Partner
    machines:
      - {id: Partner press, windows: [[2027-03-22 08:00, 2027-03-22 16:00], [2027-03-23 08:00, 2027-03-23 16:00]]}
molds:
  - {id: Lid mold A, type: lid, at: Hillside}
  - {id: Lid mold B, type: lid, at: Hillside}
  - {id: Tub mold, type: tub, at: Hillside}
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
  - {group: Presses, from: blue, to: white, time: 35}
products:
  - id: White lid
    operations:
      - id: Mold
        mold: lid
        family: white
        options:
          - {group: Presses, setup: 20, time_per_unit: 0.1, cost_per_unit: 0.04}
          - {machine: Partner press, setup: 30, time_per_unit: 0.12, cost_per_unit: 0.06}
      - {id: Cool, options: [{machine: Cooling rack, time: 30}]}
      - {id: Pack, options: [{machine: Packing table, time: 5, time_per_unit: 0.02}]}
  - id: Blue tub
    operations:
      - {id: Mold, mold: tub, family: blue, options: [{group: Presses, setup: 25, time_per_unit: 0.25, cost_per_unit: 0.11}]}
      - {id: Print, options: [{machine: Printer, setup: 15, time_per_unit: 0.1, cost: 12}]}
      - {id: Pack, options: [{machine: Packing table, time: 5, time_per_unit: 0.04}]}
orders:
  - {id: SO-1001, product: White lid, quantity: 1500, due: 2027-03-22 13:00, late_cost: 3, price: 0.15, customer: Dairy}
  - {id: SO-1002, product: Blue tub, quantity: 800, due: 2027-03-22 16:00, price: 0.4, customer: Dairy}
  - {id: SO-1003, product: White lid, quantity: 2000, release: 2027-03-22 08:00, due: 2027-03-22 18:00, price: 0.14, customer: Bakery}
  - id: SO-1004
    product: Blue tub
    quantity: 600
    due: 2027-03-23 12:00
    price: 0.42
    customer: Bakery
    after: [SO-1002]
    pins: [{operation: Mold, machine: Press 2, start: 2027-03-22 14:00}]
