# Reads the seven CSV files of a two-site molder. Under plant stands what they do not say.
# Two figures are known from nowhere, and are set here: a mold's service takes 4 hours, and dried resin keeps for 2.
date_order: dmy
plant:
  name: Drawn molder
  start: 2027-03-01 06:00
  timezone: Europe/Berlin
  objective: tardiness
  due_time: "14:00"
  priorities: {A: 10, B: 3, C: 1}
  calendars:
    - id: press
      shifts: [{days: &week [mon, tue, wed, thu, fri], from: "06:00", to: "06:00"}]
      holidays: &easter [2027-03-26, 2027-03-29]
    - id: crew
      shifts:
        - {days: *week, from: "06:00", to: "10:00"}
        - {days: *week, from: "10:30", to: "14:00"}
        - {days: *week, from: "14:00", to: "18:00"}
        - {days: *week, from: "18:30", to: "22:00"}
        - {days: *week, from: "22:00", to: "02:00"}
        - {days: [tue, wed, thu, fri, sat], from: "02:30", to: "06:00"}
      holidays: *easter
    - id: two
      shifts:
        - {days: *week, from: "06:00", to: "10:00"}
        - {days: *week, from: "10:30", to: "14:00"}
        - {days: *week, from: "14:00", to: "18:00"}
        - {days: *week, from: "18:30", to: "22:00"}
      holidays: *easter
    - id: early first
      rotation: {weeks: 2, from: 2027-03-01}
      shifts: &rotating
        - {week: 1, days: *week, from: "06:00", to: "10:00"}
        - {week: 1, days: *week, from: "10:30", to: "14:00"}
        - {week: 2, days: *week, from: "14:00", to: "18:00"}
        - {week: 2, days: *week, from: "18:30", to: "22:00"}
      holidays: *easter
    - {id: late first, rotation: {weeks: 2, from: 2027-02-22}, shifts: *rotating, holidays: *easter}
  pools:
    - {id: North setters, members: [setter-1, setter-2]}
    - {id: South setters, members: [setter-3]}
    - {id: North operators, size: 3, calendar: press}
    - {id: South operators, size: 2, calendar: press}
  sites:
    - id: North
      calendar: press
      machines:
        - {id: print-1, group: PRINT, calendar: crew}
        - {id: print-2, group: PRINT, calendar: crew}
        - {id: assy-1, group: ASSY, calendar: two}
        - {id: assy-2, group: ASSY, calendar: two}
        - {id: assy-3, group: ASSY, calendar: two}
        - {id: oven, group: OVEN, batch: {capacity: 4}}
        - {id: dryer-North, group: DRY, unlimited: true}
      workers: [{id: setter-1, calendar: early first}, {id: setter-2, calendar: late first}]
    - id: South
      calendar: press
      machines:
        - {id: print-3, group: PRINT, calendar: crew}
        - {id: dryer-South, group: DRY, unlimited: true}
      workers: [{id: setter-3, calendar: early first}]
  transport: [{from: North, to: South, time: 2h}]
  mold_transport: [{from: North, to: South, time: 3h, cost: 250}]
  changeovers:
    - {group: 80t, from: natural, to: white, time: 20}
    - {group: 80t, from: natural, to: blue, time: 20}
    - {group: 80t, from: natural, to: red, time: 20}
    - {group: 80t, from: natural, to: black, time: 20}
    - {group: 80t, from: white, to: natural, time: 45}
    - {group: 80t, from: white, to: blue, time: 20}
    - {group: 80t, from: white, to: red, time: 20}
    - {group: 80t, from: white, to: black, time: 20}
    - {group: 80t, from: blue, to: natural, time: 60}
    - {group: 80t, from: blue, to: white, time: 45}
    - {group: 80t, from: blue, to: red, time: 20}
    - {group: 80t, from: blue, to: black, time: 20}
    - {group: 80t, from: red, to: natural, time: 75}
    - {group: 80t, from: red, to: white, time: 60}
    - {group: 80t, from: red, to: blue, time: 45}
    - {group: 80t, from: red, to: black, time: 20}
    - {group: 80t, from: black, to: natural, time: 90}
    - {group: 80t, from: black, to: white, time: 75}
    - {group: 80t, from: black, to: blue, time: 60}
    - {group: 80t, from: black, to: red, time: 45}
    - {group: 200t, from: natural, to: white, time: 20}
    - {group: 200t, from: natural, to: blue, time: 20}
    - {group: 200t, from: natural, to: red, time: 20}
    - {group: 200t, from: natural, to: black, time: 20}
    - {group: 200t, from: white, to: natural, time: 45}
    - {group: 200t, from: white, to: blue, time: 20}
    - {group: 200t, from: white, to: red, time: 20}
    - {group: 200t, from: white, to: black, time: 20}
    - {group: 200t, from: blue, to: natural, time: 60}
    - {group: 200t, from: blue, to: white, time: 45}
    - {group: 200t, from: blue, to: red, time: 20}
    - {group: 200t, from: blue, to: black, time: 20}
    - {group: 200t, from: red, to: natural, time: 75}
    - {group: 200t, from: red, to: white, time: 60}
    - {group: 200t, from: red, to: blue, time: 45}
    - {group: 200t, from: red, to: black, time: 20}
    - {group: 200t, from: black, to: natural, time: 90}
    - {group: 200t, from: black, to: white, time: 75}
    - {group: 200t, from: black, to: blue, time: 60}
    - {group: 200t, from: black, to: red, time: 45}
    - {group: 450t, from: natural, to: white, time: 20}
    - {group: 450t, from: natural, to: blue, time: 20}
    - {group: 450t, from: natural, to: red, time: 20}
    - {group: 450t, from: natural, to: black, time: 20}
    - {group: 450t, from: white, to: natural, time: 45}
    - {group: 450t, from: white, to: blue, time: 20}
    - {group: 450t, from: white, to: red, time: 20}
    - {group: 450t, from: white, to: black, time: 20}
    - {group: 450t, from: blue, to: natural, time: 60}
    - {group: 450t, from: blue, to: white, time: 45}
    - {group: 450t, from: blue, to: red, time: 20}
    - {group: 450t, from: blue, to: black, time: 20}
    - {group: 450t, from: red, to: natural, time: 75}
    - {group: 450t, from: red, to: white, time: 60}
    - {group: 450t, from: red, to: blue, time: 45}
    - {group: 450t, from: red, to: black, time: 20}
    - {group: 450t, from: black, to: natural, time: 90}
    - {group: 450t, from: black, to: white, time: 75}
    - {group: 450t, from: black, to: blue, time: 60}
    - {group: 450t, from: black, to: red, time: 45}
tables:
  - file: orders.csv
    as: Orders
  - file: purchases.csv
    as: Receipts
    columns: {receipt: {value: "{Item} {Arrives}"}, item: Item, quantity: Qty, arrives: Arrives}
  - file: items.csv
    as: Items
    columns: {item: Item, stock: On hand}

  - file: presses.csv
    as: Machines
    columns: {machine: Work Center, site: Plant, group: {value: "{Tonnage}t"}, setup ahead: {value: "yes"}}
  - file: presses.csv
    as: Needs
    columns: {machine: Work Center, pool: {value: "{Plant} setters"}, during: {value: setup}}
  - file: presses.csv
    as: Needs
    columns: {machine: Work Center, pool: {value: "{Plant} operators"}, amount: {value: 1, per: 3}, during: {value: run}}
  # The routings give the cavities for one item, which in M08 and M22 are half of all.
  - file: molds.csv
    as: Molds
    join: {file: routings.csv, on: {Mold: Tool}}
    columns:
      mold: Mold
      type: Mold
      site: Plant
      cavities: routings.Cavities
      fits: Fits
      shots: Shots since service
      service every: Service every
      service time: {value: 4h}

  # M08 and M22 make an L and an R part at once, which go on by themselves. So up to the mold, each is an item of its own.
  - file: items.csv
    as: Operations
    unless: {Drying (h): 0}
    columns:
      product: &molded
        from: Item
        map: {P08L-natural: P08L-blank, P08R-natural: P08R-blank, P22L-blue: P22L-blank, P22R-blue: P22R-blank}
      step: {value: Dry}
      sequence: {value: 5}
      group: {value: DRY}
      time: Drying (h)
  - file: routings.csv
    as: Operations
    where: {Description: Mold}
    join: &item {file: items.csv, on: Item}
    columns:
      product: *molded
      step: Description
      sequence: Op No
      group: Work Center
      mold: Tool
      family: Colour
      setup: Setup (min)
      cycle: Cycle (s)
      max wait: {from: Drying (h), map: {0: "", 4: 2h}}
  - file: routings.csv
    as: Also makes
    where: {Tool: [M08, M22]}
    columns:
      product: *molded
      step: Description
      item:
        from: Item
        map: {P08L-natural: P08R-blank, P08R-natural: P08L-blank, P22L-blue: P22R-blank, P22R-blue: P22L-blank}
  - file: items.csv
    as: Uses
    where: {Item: [P08L-natural, P08R-natural]}
    columns: {product: Item, item: *molded, transfer: Pallet qty}
  - file: items.csv
    as: Uses
    where: {Item: [P22L-blue, P22R-blue]}
    columns: {product: Item, item: *molded}

  # Parts go on by the pallet, but for the oven, which takes whole orders.
  - file: routings.csv
    as: Operations
    where: {Description: Print}
    unless: {Item: [P08L-natural, P08R-natural]}
    join: *item
    columns:
      {product: Item, step: Description, sequence: Op No, group: Work Center, setup: Setup (min), time per unit: Run time (s/pc), transfer: Pallet qty}
  - file: routings.csv
    as: Operations
    where: {Item: [P08L-natural, P08R-natural], Description: Print}
    columns: &first {product: Item, step: Description, sequence: Op No, group: Work Center, setup: Setup (min), time per unit: Run time (s/pc)}
  - file: routings.csv
    as: Operations
    where: {Description: Assemble}
    columns: *first
  - file: routings.csv
    as: Operations
    where: {Description: Anneal}
    columns: {product: Item, step: Description, sequence: Op No, group: Work Center, time: {value: 8h}, load: {value: 1}}
  - file: bom.csv
    as: Uses
    join: {file: items.csv, on: {Component: Item}}
    columns:
      product: Parent
      step: {from: Parent, match: ^., map: {A: Assemble, P: Mold}}
      item: Component
      per unit: Qty per
      transfer: Pallet qty
