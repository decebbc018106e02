# Two bottling lines with no buffers: a batch holds each machine until the next one is free.
name: lines
sites:
  - {id: line-a, blocking: true, machines: [{id: a-mix, group: mix}, {id: a-fill, group: fill}, {id: a-pack, group: pack}]}
  - {id: line-b, blocking: true, machines: [{id: b-mix, group: mix}, {id: b-fill, group: fill}, {id: b-pack, group: pack}]}
products:
  - id: syrup
    operations:
      - {id: mix, options: [{group: mix, time_per_unit: 9}]}
      - {id: fill, options: [{group: fill, time_per_unit: 4}]}
      - {id: pack, options: [{group: pack, time_per_unit: 2}]}
  - id: juice
    operations:
      - {id: mix, options: [{group: mix, time_per_unit: 3}]}
      - {id: fill, options: [{group: fill, time_per_unit: 8}]}
      - {id: pack, options: [{group: pack, time_per_unit: 4}]}
  - id: gift-box
    operations:
      - {id: mix, options: [{group: mix, time_per_unit: 2}]}
      - {id: fill, options: [{group: fill, time_per_unit: 3}]}
      - {id: pack, options: [{group: pack, time_per_unit: 10}]}
orders:
  - {id: B-1, product: syrup, quantity: 5}
  - {id: B-2, product: juice, quantity: 6}
  - {id: B-3, product: gift-box, quantity: 4}
  - {id: B-4, product: syrup, quantity: 7}
  - {id: B-5, product: juice, quantity: 8}
  - {id: B-6, product: gift-box, quantity: 6}
  - {id: B-7, product: syrup, quantity: 4}
  - {id: B-8, product: juice, quantity: 5}
  - {id: B-9, product: gift-box, quantity: 3}
  - {id: B-10, product: syrup, quantity: 8}
  - {id: B-11, product: juice, quantity: 9}
  - {id: B-12, product: gift-box, quantity: 7}
  - {id: B-13, product: syrup, quantity: 6}
  - {id: B-14, product: juice, quantity: 7}
  - {id: B-15, product: gift-box, quantity: 5}
