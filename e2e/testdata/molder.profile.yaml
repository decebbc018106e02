# Reads the exports of a real injection molder as they are. Its records do not say when the shifts change or how long a mold change takes.
ignore: [itemInfo.xlsx, resineInfo.xlsx, productRecords.csv]
plant:
  name: Molder
  start: 2018-11-01 06:00
  objective: tardiness
  due_time: "24:00"
  calendars:
    - id: three shifts
      shifts: [{days: [mon, tue, wed, thu, fri, sat, sun], from: "06:00", to: "06:00"}]
  sites: [{id: works, calendar: three shifts}]
tables:
  - file: purchaseOrder_*.xlsx
    as: Orders
    columns: {order: poNo, product: itemCode, quantity: itemQuantity, release: poReceivedDate, due: poETA}
  - file: holidayNotes.xlsx
    as: Holidays
    unless: {Note: Overtime}
    columns: {date: Date}
  - file: machineInfo.xlsx
    as: Machines
    columns: {machine: machineCode, group: machineTonnage, counter: {value: shots}}
  # Two presses came later than the others.
  - file: machineInfo.xlsx
    as: Downtimes
    unless: {layoutStartDate: 2018-11-01}
    columns: {machine: machineCode, from: {value: 2018-11-01 06:00}, to: layoutStartDate}
  # Molds of one name are copies of each other. The plant has no press of 180 tons.
  - file: moldInfo.xlsx
    as: Molds
    columns:
      mold: moldNo
      type: {from: moldName, match: "^(.*)-M-"}
      site: {value: works}
      cavities: moldCavityStandard
      fits: {from: machineTonnage, separator: /, map: {"180": ""}}
  - file: moldSpecificationSummary.xlsx
    as: Operations
    split: {moldList: /, machineTonnage: /}
    join: {file: moldInfo.xlsx, on: {moldList: moldNo}}
    unless: {machineTonnage: "180"}
    columns:
      product: itemCode
      step: {value: mold}
      mold: {from: moldName, match: "^(.*)-M-"}
      group: machineTonnage
      cycle: {from: moldSettingCycle, unit: s}
  # Five items are listed with a second resin, which may stand in for the first. One item has no mold.
  - file: itemCompositionSummary.xlsx
    as: Uses
    join: {file: moldSpecificationSummary.xlsx, on: itemCode}
    unless: {moldList: ""}
    first: itemCode
    columns: {product: itemCode, item: plasticResinCode, per unit: {from: plasticResinQuantity, per: 10000}}
  # No stock is recorded. With a lead time of 0 the resin holds nothing up, and the schedule lists it as what to buy.
  - file: itemCompositionSummary.xlsx
    as: Items
    first: plasticResinCode
    columns: {item: plasticResinCode, lead time: {value: 0}}
