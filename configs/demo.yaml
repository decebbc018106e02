# A maker of molded parts with three sites. Its molds are too dear to own twice, so they travel by truck.
# `takt demo` runs this plant. Times are minutes, and money is euros.
name: Riverside Plastics
start: 2027-03-01T06:00:00+01:00
timezone: Europe/Berlin
time_unit: minute
objective: profit

calendars:
  - id: two-shifts
    shifts:
      - {days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "14:00"}
      - {days: [mon, tue, wed, thu, fri, sat], from: "14:00", to: "22:00"}
  - id: early-shift
    shifts: [{days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "14:00"}]
  - id: late-shift
    shifts: [{days: [mon, tue, wed, thu, fri, sat], from: "14:00", to: "22:00"}]
  - id: day-shift
    shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "16:00"}]

pools: # one operator tends two presses
  - {id: ulm-operators, size: 2}
  - {id: augsburg-operators, size: 1}
  - {id: kempten-operators, members: [kempten-early, kempten-late]}

sites:
  - id: ulm # runs around the clock; its workers are posts that every shift staffs
    position: {lat: 48.42, lon: 9.95, radius: 400}
    machines:
      - {id: ulm-press-1, group: large-press, operator: setup, mold: crate-mold, family: grey,
         needs: [{pool: ulm-operators, amount: 0.5, during: run}]}
      - {id: ulm-press-2, group: large-press, operator: setup, mold: bucket-mold, family: white,
         needs: [{pool: ulm-operators, amount: 0.5, during: run}]}
      - {id: ulm-press-3, group: small-press, operator: setup, mold: cap-mold-a, family: white,
         needs: [{pool: ulm-operators, amount: 0.5, during: run}]}
      - {id: ulm-trimmer, group: trimmer, operator: full}
      - {id: ulm-printer, group: printer, operator: setup, setup_ahead: true}
      - {id: ulm-packing, group: packing}
    workers:
      - {id: ulm-setter, skills: {large-press: 1.2, small-press: 1.2, printer: 1}}
      - {id: ulm-finisher, skills: {trimmer: 1.1, printer: 1}}
      - {id: ulm-apprentice, calendar: day-shift, skills: {small-press: 0.8, trimmer: 0.8}}
  - id: augsburg
    position: {lat: 48.39, lon: 10.87, radius: 400}
    machines:
      - {id: augsburg-press-1, group: large-press, operator: setup, mold: housing-mold, family: black,
         needs: [{pool: augsburg-operators, amount: 0.5, during: run}]}
      - {id: augsburg-press-2, group: small-press, operator: setup, mold: clip-mold, family: black,
         needs: [{pool: augsburg-operators, amount: 0.5, during: run}]}
      - {id: augsburg-trimmer, group: trimmer, operator: full}
      - {id: augsburg-printer, group: printer, operator: setup, setup_ahead: true}
      - {id: augsburg-oven, batch: {capacity: 500}}
      - {id: augsburg-packing, group: packing}
    workers:
      - {id: augsburg-setter, skills: {large-press: 1, small-press: 1.1, printer: 1}}
      - {id: augsburg-finisher, skills: {trimmer: 1, printer: 1.1}}
  - id: kempten
    calendar: two-shifts
    position: {lat: 47.74, lon: 10.32, radius: 400}
    machines:
      - {id: kempten-press-1, group: large-press, operator: setup, mold: tray-mold, family: grey,
         needs: [{pool: kempten-operators, amount: 0.5, during: run}]}
      - {id: kempten-press-2, group: small-press, operator: setup, mold: cap-mold-b, family: white, downtimes: [[720, 840]],
         needs: [{pool: kempten-operators, amount: 0.5, during: run}]}
      - {id: kempten-trimmer, group: trimmer, operator: full}
      - {id: kempten-packing, group: packing}
    workers:
      - {id: kempten-setter, skills: {large-press: 1, small-press: 1, trimmer: 0.9}}
      - {id: kempten-finisher, skills: {trimmer: 1.2}}
      - {id: kempten-early, calendar: early-shift}
      - {id: kempten-late, calendar: late-shift}

molds:
  - {id: crate-mold, type: crate, at: ulm}
  - {id: bucket-mold, type: bucket, at: ulm, cavities: 2, shots: 4500, service: {every: 5000, time: 40}}
  - {id: cap-mold-a, type: cap, at: ulm, cavities: 8}
  - {id: cap-mold-b, type: cap, at: kempten, cavities: 8}
  - {id: lid-mold, type: lid, at: ulm, cavities: 4}
  - {id: handle-mold, type: handle, at: ulm, cavities: 4}
  - {id: housing-mold, type: housing, at: augsburg, cavities: 2}
  - {id: clip-mold, type: clip, at: augsburg, cavities: 8, shots: 7400, service: {every: 8000, time: 30}}
  - {id: planter-mold, type: planter, at: augsburg}
  - {id: tray-mold, type: tray, at: kempten, cavities: 2}

mold_transport:
  - {from: ulm, to: augsburg, time: 70, cost: 120}
  - {from: ulm, to: kempten, time: 75, cost: 130}
  - {from: augsburg, to: kempten, time: 90, cost: 150}

customers: [{id: brewery}, {id: dairy}, {id: garden-centre}, {id: toolmaker}]

transport:
  - {from: ulm, to: augsburg, time: 55, cost: 60}
  - {from: ulm, to: kempten, time: 60, cost: 65}
  - {from: augsburg, to: kempten, time: 75, cost: 80}
  - {from: ulm, to: brewery, time: 30, cost: 40}
  - {from: augsburg, to: brewery, time: 45, cost: 55}
  - {from: kempten, to: brewery, time: 60, cost: 70}
  - {from: ulm, to: dairy, time: 55, cost: 65}
  - {from: augsburg, to: dairy, time: 65, cost: 75}
  - {from: kempten, to: dairy, time: 25, cost: 35}
  - {from: ulm, to: garden-centre, time: 50, cost: 60}
  - {from: augsburg, to: garden-centre, time: 25, cost: 35}
  - {from: kempten, to: garden-centre, time: 70, cost: 80}
  - {from: ulm, to: toolmaker, time: 35, cost: 45}
  - {from: augsburg, to: toolmaker, time: 40, cost: 50}
  - {from: kempten, to: toolmaker, time: 65, cost: 75}

changeovers: # purging a dark colour takes longer than covering a light one
  - {group: large-press, from: black, to: white, time: 30}
  - {group: large-press, from: black, to: grey, time: 15}
  - {group: large-press, from: grey, to: white, time: 20}
  - {group: large-press, from: white, to: black, time: 5}
  - {group: large-press, from: white, to: grey, time: 5}
  - {group: large-press, from: grey, to: black, time: 5}
  - {group: small-press, from: black, to: white, time: 30}
  - {group: small-press, from: black, to: grey, time: 15}
  - {group: small-press, from: grey, to: white, time: 20}
  - {group: small-press, from: white, to: black, time: 5}
  - {group: small-press, from: white, to: grey, time: 5}
  - {group: small-press, from: grey, to: black, time: 5}

items:
  - {id: bucket-lid, stock: 800}
  - {id: brass-insert, stock: 2200, lead_time: 4h}
receipts:
  - {id: PO-731, item: brass-insert, quantity: 2400, arrives: 330}

products:
  - id: bottle-crate
    operations:
      - {id: mold, mold: crate, family: grey, options: [{group: large-press, setup: 25, cycle: 30s, cost_per_unit: 1.9}]}
      - {id: print, transfer: 40, options: [{group: printer, setup: 10, time_per_unit: 12s, cost_per_unit: 0.237}]}
      - {id: pack, options: [{group: packing, time_per_unit: 6s}]}
  - id: yoghurt-bucket
    operations:
      - {id: mold, mold: bucket, family: white, options: [{group: large-press, setup: 25, cycle: 30s, cost_per_unit: 0.7}]}
      - {id: print, transfer: 80, min_wait: 10, options: [{group: printer, setup: 10, time_per_unit: 6s, cost_per_unit: 0.087}]}
      - {id: pack, uses: [{item: bucket-lid}], options: [{group: packing, time_per_unit: 3s}]}
  - id: bucket-lid # takt adds orders for the lids that are not in stock
    lot: {min: 600, multiple: 200}
    operations:
      - {id: mold, mold: lid, family: white, options: [{group: small-press, setup: 15, cycle: 16s, cost_per_unit: 0.1}]}
  - id: drill-housing
    operations:
      - {id: mold, mold: housing, family: black, options: [{group: large-press, setup: 25, cycle: 48s, cost_per_unit: 1.6}]}
      - {id: trim, options: [{group: trimmer, setup: 5, time_per_unit: 12s, cost_per_unit: 0.2}]}
      - {id: anneal, options: [{machine: augsburg-oven, time: 80}]}
      - {id: pack, uses: [{item: brass-insert, per_unit: 4}], options: [{group: packing, time_per_unit: 6s}]}
  - id: balcony-planter
    operations:
      - {id: mold, mold: planter, family: grey, options: [{group: large-press, setup: 25, cycle: 30s, cost_per_unit: 1.4}]}
      - {id: trim, options: [{group: trimmer, setup: 5, time_per_unit: 12s, cost_per_unit: 0.175}]}
      - {id: pack, options: [{group: packing, time_per_unit: 6s}]}
  - id: seed-tray
    operations:
      - {id: mold, mold: tray, family: black, options: [{group: large-press, setup: 25, cycle: 24s, cost_per_unit: 0.4}]}
      - {id: trim, options: [{group: trimmer, setup: 5, time_per_unit: 6s, cost_per_unit: 0.05}]}
      - {id: pack, options: [{group: packing, time_per_unit: 3s}]}
  - id: screw-cap
    operations:
      - {id: mold, mold: cap, family: white, options: [{group: small-press, setup: 15, cycle: 24s, cost_per_unit: 0.05}]}
      - {id: pack, options: [{group: packing, time_per_unit: 0.6s}]}
  - id: crate-handle
    operations:
      - {id: mold, mold: handle, family: grey, options: [{group: small-press, setup: 15, cycle: 24s, cost_per_unit: 0.2}]}
      - {id: trim, options: [{group: trimmer, setup: 5, time_per_unit: 3s, cost_per_unit: 0.025}]}
      - {id: pack, options: [{group: packing, time_per_unit: 1.2s}]}
  - id: cable-clip
    operations:
      - {id: mold, mold: clip, family: black, options: [{group: small-press, setup: 15, cycle: 24s, cost_per_unit: 0.04}]}
      - {id: trim, options: [{group: trimmer, setup: 5, time_per_unit: 1.2s, cost_per_unit: 0.005}]}
      - {id: pack, options: [{group: packing, time_per_unit: 0.6s}]}

orders:
  - {id: SO-4101, product: screw-cap, quantity: 1600, customer: dairy, price: 0.3, due: 180, late_cost: 1}
  - {id: SO-4102, product: seed-tray, quantity: 350, customer: garden-centre, price: 1.7, due: 210, late_cost: 2}
  - {id: SO-4103, product: cable-clip, quantity: 2000, customer: toolmaker, price: 0.35, due: 270, late_cost: 2}
  - {id: SO-4104, product: bottle-crate, quantity: 160, customer: brewery, price: 5.2, due: 285, late_cost: 5}
  - {id: SO-4105, product: drill-housing, quantity: 250, customer: toolmaker, price: 5.8, due: 285, late_cost: 1}
  - {id: SO-4106, product: screw-cap, quantity: 2000, customer: dairy, price: 0.3, due: 315, late_cost: 1}
  - {id: SO-4107, product: yoghurt-bucket, quantity: 480, customer: dairy, price: 2.4, due: 360, late_cost: 2}
  - {id: SO-4108, product: seed-tray, quantity: 600, customer: garden-centre, price: 1.7, due: 375, late_cost: 1}
  - {id: SO-4109, product: bottle-crate, quantity: 160, customer: brewery, price: 5.2, due: 390, late_cost: 5}
  - {id: SO-4110, product: cable-clip, quantity: 2200, customer: toolmaker, price: 0.35, due: 390, late_cost: 2}
  - {id: SO-4111, product: yoghurt-bucket, quantity: 280, customer: dairy, price: 2.4, due: 390, late_cost: 2}
  - {id: SO-4112, product: drill-housing, quantity: 250, customer: toolmaker, price: 5.8, due: 405, late_cost: 1}
  - {id: SO-4113, product: screw-cap, quantity: 2200, customer: dairy, price: 0.3, due: 405, late_cost: 3}
  - {id: SO-4114, product: balcony-planter, quantity: 140, customer: garden-centre, price: 4.6, due: 435, late_cost: 2}
  - {id: SO-4115, product: cable-clip, quantity: 1200, customer: toolmaker, price: 0.35, due: 435, late_cost: 2}
  - {id: SO-4116, product: screw-cap, quantity: 1400, customer: dairy, price: 0.3, due: 435, late_cost: 2}
  - {id: SO-4117, product: crate-handle, quantity: 700, customer: brewery, price: 0.9, due: 450, late_cost: 3}
  - {id: SO-4118, product: seed-tray, quantity: 350, customer: garden-centre, price: 1.7, due: 465, late_cost: 1}
  - {id: SO-4119, product: drill-housing, quantity: 150, customer: toolmaker, price: 5.8, due: 480, late_cost: 2}
  - {id: SO-4120, product: yoghurt-bucket, quantity: 240, customer: dairy, price: 2.4, due: 480, late_cost: 1}
  - {id: SO-4121, product: crate-handle, quantity: 700, customer: brewery, price: 0.9, due: 510, late_cost: 5}
  - {id: SO-4122, product: yoghurt-bucket, quantity: 280, customer: dairy, price: 2.4, due: 510, late_cost: 1}
  - {id: SO-4123, product: seed-tray, quantity: 350, customer: garden-centre, price: 1.7, due: 525, late_cost: 3}
  - {id: SO-4124, product: bottle-crate, quantity: 220, customer: brewery, price: 5.2, due: 540, late_cost: 1}
  - {id: SO-4125, product: screw-cap, quantity: 2200, customer: dairy, price: 0.3, due: 540, late_cost: 1}
  - {id: SO-4126, product: drill-housing, quantity: 175, customer: toolmaker, price: 5.8, due: 555, late_cost: 1}
  - {id: SO-4127, product: cable-clip, quantity: 1600, customer: toolmaker, price: 0.35, due: 570, late_cost: 2}
  - {id: SO-4128, product: balcony-planter, quantity: 240, customer: garden-centre, price: 4.6, due: 585, late_cost: 2}
  - {id: SO-4129, product: crate-handle, quantity: 600, customer: brewery, price: 0.9, due: 600, late_cost: 3}
  - {id: SO-4130, product: screw-cap, quantity: 1800, customer: dairy, price: 0.3, due: 630, late_cost: 2}
  - {id: SO-4131, product: cable-clip, quantity: 1600, customer: toolmaker, price: 0.35, due: 645, late_cost: 3}
  - {id: SO-4132, product: drill-housing, quantity: 200, customer: toolmaker, price: 5.8, due: 645, late_cost: 2}
  - {id: SO-4133, product: yoghurt-bucket, quantity: 320, customer: dairy, price: 2.4, due: 645, late_cost: 2}
  - {id: SO-4134, product: bottle-crate, quantity: 240, customer: brewery, price: 5.2, due: 660, late_cost: 1}
  - {id: SO-4135, product: screw-cap, quantity: 1200, customer: dairy, price: 0.3, due: 675, late_cost: 3}
  - {id: SO-4136, product: balcony-planter, quantity: 140, customer: garden-centre, price: 4.6, due: 690, late_cost: 5}
  - {id: SO-4137, product: seed-tray, quantity: 600, customer: garden-centre, price: 1.7, due: 690, late_cost: 2}
  - {id: SO-4138, product: crate-handle, quantity: 800, customer: brewery, price: 0.9, due: 765, late_cost: 2}
  - {id: SO-4139, product: cable-clip, quantity: 2200, customer: toolmaker, price: 0.35, due: 780, late_cost: 1}
  - {id: SO-4140, product: yoghurt-bucket, quantity: 480, customer: dairy, price: 2.4, due: 780, late_cost: 2}
  - {id: SO-4141, product: bottle-crate, quantity: 220, customer: brewery, price: 5.2, due: 795, late_cost: 1}
  - {id: SO-4142, product: balcony-planter, quantity: 200, customer: garden-centre, price: 4.6, due: 855, late_cost: 1}
  - {id: SO-4143, product: bottle-crate, quantity: 200, customer: brewery, price: 5.2, due: 855, late_cost: 2}
  - {id: SO-4144, product: crate-handle, quantity: 1000, customer: brewery, price: 0.9, due: 915, late_cost: 3}
