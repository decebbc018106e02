start: 2027-03-22T06:00:00Z
calendars: [{id: days, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "22:00"}]}]
pools: [{id: crew, size: 2}]
sites:
  - id: north
    calendar: days
    machines: [{id: press, needs: [{pool: crew}]}, {id: bench, needs: [{pool: crew}]}]
molds: [{id: m1, type: lid, at: north, cavities: 4, shots: 100, service: {every: 1000, time: 60}}]
items: [{id: lid, stock: 20}, {id: insert, stock: 150, lead_time: 10d}]
receipts: [{id: PO-7, item: insert, quantity: 500, arrives: 2027-03-22 10:00}]
products:
  - {id: lid, lot: {multiple: 200}, operations: [{id: mold, mold: lid, options: [{machine: press, cycle: 60s}]}]}
  - {id: box, operations: [{id: fit, uses: [{item: lid}, {item: insert, per_unit: 2}], options: [{machine: bench, time_per_unit: 1}]}]}
orders:
  - {id: SO-1, product: box, quantity: 100}
