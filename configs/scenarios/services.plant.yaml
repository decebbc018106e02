# Three enterprises offer two services. Each order stays with one of them.
name: services
objective: [makespan, cost, quality]
sites:
  - {id: alder, services: [sheet], reports_progress: true, machines: [{id: alder-cut, group: fine-cut}, {id: alder-join, group: join}]}
  - {id: birch, services: [sheet, tube], reports_progress: true, machines: [{id: birch-cut, group: cut}, {id: birch-join, group: join}]}
  - {id: cedar, services: [tube], machines: [{id: cedar-cut, group: cut}, {id: cedar-join, group: join}]}
products:
  - id: frame
    operations:
      - {id: cut, options: [{group: cut, time_per_unit: 4, cost_per_unit: 2, quality: 3}, {group: fine-cut, time_per_unit: 5, cost_per_unit: 3, quality: 1}]}
      - {id: weld, options: [{group: join, time_per_unit: 6, cost_per_unit: 3, quality: 2}]}
orders:
  - {id: F-1, product: frame, quantity: 8, service: sheet, one_site: true}
  - {id: F-2, product: frame, quantity: 12, service: tube, one_site: true}
  - {id: F-3, product: frame, quantity: 6, service: sheet, one_site: true}
  - {id: F-4, product: frame, quantity: 10, service: tube, one_site: true}
  - {id: F-5, product: frame, quantity: 14, service: sheet, one_site: true}
  - {id: F-6, product: frame, quantity: 9, service: tube, one_site: true}
  - {id: F-7, product: frame, quantity: 11, service: sheet, one_site: true}
  - {id: F-8, product: frame, quantity: 7, service: tube, one_site: true}
