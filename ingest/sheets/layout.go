package sheets

import (
	"slices"

	"takt/twin/plant"
)

// The columns of each sheet follow from the keys of the plant file; see [columnsOf].
// This file adds what only sheets have: their names, the usual headers, and the columns that say what a row belongs to.

// Usual headers, from the likeliest on.
var (
	orderSynonyms = []string{
		"order id", "order no", "order number", "order nr", "job", "job id", "job no", "job number", "work order", "sales order",
		"production order", "wo", "auftrag", "manufacturing order", "shop order", "mo", "fertigungsauftrag",
	}
	stepSynonyms = []string{
		"operation", "op", "task", "activity", "process", "step no", "step id", "step name", "step number", "operation id",
		"operation no", "operation name", "op no", "arbeitsgang", "vorgang", "routing step", "process step", "stage", "schritt",
	}
	machineSynonyms = []string{
		"machine id", "machine name", "machine no", "resource", "work center", "work centre", "workstation", "station",
		"equipment", "maschine", "asset", "arbeitsplatz",
	}
	productSynonyms = []string{"item", "part", "article", "sku", "material", "part no", "part number", "product id"}
	siteSynonyms    = []string{"plant", "factory", "location"}
	workerSynonyms  = []string{"operator", "employee", "person"}
	moldSynonyms    = []string{"mould", "tool", "die"}
	timeSynonyms    = []string{
		"duration", "processing time", "process time", "run time", "operation time", "machine time", "minutes", "hours", "seconds",
		"min", "mins", "hrs", "dauer", "zeit", "proc time", "run", "run duration", "standard time", "std time", "op time",
		"step time", "task time", "planned time", "bearbeitungszeit",
	}
)

// Columns that several sheets have.
var (
	calendarColumn = keyed("calendar", "shifts")
	machineColumn  = keyed("machine", machineSynonyms...)
	groupColumn    = keyed("group", "machine group")
	typeColumn     = keyed("type", "mold type")
	timeColumn     = keyed("time", timeSynonyms...)
	costColumn     = keyed("cost", "fixed cost")
	unitCostColumn = keyed("cost_per_unit", "unit cost", "cost per piece", "cost/unit")
	perUnitColumn  = keyed("per_unit", "qty per", "quantity per", "quantity per unit", "quantity", "qty", "menge")
	quantityColumn = keyed("quantity", "qty", "units", "pieces", "pcs", "amount", "order quantity", "order qty", "lot size", "batch size", "menge")
	siteColumn     = keyed("site", siteSynonyms...)

	atSite    = unkeyed("site", asName, siteSynonyms...)
	ofOrder   = unkeyed("order", asName, orderSynonyms...)
	ofProduct = unkeyed("product", asName, productSynonyms...)
	ofParent  = unkeyed("product", asName, "parent", "parent item", "assembly")
	ofStep    = unkeyed("step", asName, stepSynonyms...)
	ofMachine = unkeyed("machine", asName, machineSynonyms...)
	ofWorker  = unkeyed("worker", asName, workerSynonyms...)

	spanNames   = []column{keyed("from", "start", "begin", "start date"), keyed("to", "end", "until", "end date")}
	spanColumns = columnsOf[plant.Span](spanNames...)
	wayNames    = []column{keyed("from", "origin", "source"), keyed("to", "destination", "target"), timeColumn, costColumn}
)

var (
	orderColumns = columnsOf[plant.Order](
		idColumn("order", orderSynonyms...),
		keyed("product", productSynonyms...),
		quantityColumn,
		keyed("open", "open quantity", "open qty", "qty open", "remaining quantity", "remaining qty", "restmenge", "offene menge"),
		keyed("release", "release date", "release time", "earliest start", "not before"),
		keyed("due", "due date", "deadline", "delivery date", "due time", "due by", "termin"),
		keyed("late_cost", "penalty", "lateness cost"),
		keyed("price", "unit price", "price per unit"),
		keyed("customer", "client", "kunde"),
		keyed("one_site", "single site"),
		keyed("after", "depends on"),
		keyed("progress.operation", "current operation").called("current step"),
		keyed("progress.machine").called("current machine"),
		keyed("progress.mold").called("current mold"),
		keyed("progress.done", "done").called("units done"),
	)
	// termColumns say what an order asks for. They may stand in the Operations sheet too.
	termColumns = without(orderColumns, "id", "product", "progress", "meta")
	stepColumns = without(columnsOf[plant.Operation](
		keyed("mold", append([]string{"mold type", "mould type"}, moldSynonyms...)...),
		keyed("family", "setup family"),
		keyed("transfer", "transfer batch"),
	), "id")
	optionColumns = columnsOf[plant.Option](
		machineColumn, groupColumn, timeColumn, costColumn, unitCostColumn,
		keyed("setup", "setup time", "rüstzeit"),
		keyed("time_per_unit", "unit time", "time per piece", "time/unit", "cycle time", "duration per unit",
			"run time per unit", "run per unit", "processing time per unit", "minutes per unit", "seconds per unit", "hours per unit"),
		keyed("cycle", "shot time", "time per shot"),
		keyed("quality", "grade"),
	)
	shiftColumns = columnsOf[plant.Shift](
		keyed("days", "day", "weekdays"), keyed("from", "start", "start time"), keyed("to", "end", "end time", "until"),
	)
	// calendarColumns stand in the Shifts sheet, in any one row of the calendar.
	calendarColumns = without(columnsOf[plant.Calendar](), "id")

	// settingRows are the rows of the Plant sheet.
	settingRows = columnsOf[plant.Plant](
		keyed("name", "plant"), keyed("start", "start date"), keyed("time_unit", "unit"), keyed("objective", "objectives"),
	)
)

// The kinds of sheet.
var (
	settings = &kind{
		names:   []string{"Plant", "settings", "general", "parameters"},
		needs:   [][]string{{"setting"}, {"value"}},
		columns: []column{unkeyed("setting", asName, "key", "parameter"), unkeyed("value", asName)},
	}
	orders = &kind{
		names:   []string{"Orders", "jobs", "sales orders", "work orders"},
		needs:   [][]string{{"order"}},
		columns: orderColumns,
	}
	priorities = &kind{
		names:   []string{"Priorities"},
		needs:   [][]string{{"priority"}, {"late cost"}},
		columns: []column{unkeyed("priority", asName, "id", "name"), unkeyed("late cost", asAmount, "weight", "penalty")},
	}
	operations = &kind{
		names: []string{"Operations", "routings", "steps", "tasks"},
		needs: [][]string{{"order", "product"}, {"step"}, {"machine", "group"}, {"time", "time per unit", "cycle"}},
		columns: slices.Concat([]column{
			ofProduct, ofOrder, ofStep,
			unkeyed("sequence", asAmount, "seq", "sequence no", "seq no", "sequence number", "op seq", "operation sequence"),
		}, optionColumns, stepColumns, []column{atSite}, termColumns),
	}
	products = &kind{
		names:   []string{"Products", "parts"},
		needs:   [][]string{{"product"}},
		columns: columnsOf[plant.Product](idColumn("product", productSynonyms...)),
	}
	uses = &kind{
		names:   []string{"Uses", "bill of materials", "bom", "components"},
		needs:   [][]string{{"product", "order"}, {"item"}},
		columns: columnsOf[plant.Use](ofParent, ofOrder, ofStep, keyed("item", "component", "material"), perUnitColumn),
	}
	alsoMakes = &kind{
		names:   []string{"Also makes", "byproducts"},
		needs:   [][]string{{"product", "order"}, {"item"}},
		columns: columnsOf[plant.Byproduct](ofParent, ofOrder, ofStep, keyed("item", "byproduct"), perUnitColumn),
	}
	items = &kind{
		names: []string{"Items", "stock", "inventory"},
		needs: [][]string{{"item"}},
		columns: columnsOf[plant.Item](idColumn("item", append([]string{"product"}, productSynonyms...)...), siteColumn,
			keyed("stock", "on hand", "in stock", "qty on hand", "quantity on hand", "bestand")),
	}
	receipts = &kind{
		names: []string{"Receipts", "purchases"},
		needs: [][]string{{"receipt"}, {"item"}, {"quantity"}, {"arrives"}},
		columns: columnsOf[plant.Receipt](idColumn("receipt", "purchase order", "po"), keyed("item", productSynonyms...), quantityColumn,
			keyed("arrives", "arrival", "arrival date", "receipt date"), siteColumn),
	}
	machines = &kind{
		names: []string{"Machines", "resources", "work centers", "work centres", "equipment"},
		needs: [][]string{{"machine"}},
		columns: columnsOf[plant.Machine](idColumn("machine", machineSynonyms...), atSite, groupColumn, calendarColumn,
			keyed("unlimited", "infinite"), keyed("mold", moldSynonyms...)),
	}
	sites = &kind{
		names: []string{"Sites", "factories", "locations"},
		needs: [][]string{{"site"}},
		columns: columnsOf[plant.Site](idColumn("site", siteSynonyms...), keyed("services", "service"), calendarColumn,
			keyed("position.lat", "latitude").called("lat"), keyed("position.lon", "longitude").called("lon"),
			keyed("position.radius").called("radius")),
	}
	workers = &kind{
		names:   []string{"Workers", "operators", "employees", "staff", "people"},
		needs:   [][]string{{"worker"}},
		columns: columnsOf[plant.Worker](idColumn("worker", workerSynonyms...), atSite, calendarColumn, unkeyed("skills", asNames, "skill")),
	}
	skills = &kind{
		names:   []string{"Skills"},
		needs:   [][]string{{"worker"}, {"machine or group"}},
		columns: []column{ofWorker, unkeyed("machine or group", asName, "skill", "machine", "group"), unkeyed("efficiency", asAmount, "speed")},
	}
	pools = &kind{
		names:   []string{"Pools"},
		needs:   [][]string{{"pool"}},
		columns: columnsOf[plant.Pool](idColumn("pool"), calendarColumn),
	}
	poolSizes = &kind{
		names:   []string{"Pool sizes"},
		needs:   [][]string{{"pool"}, {"from"}, {"to"}, {"size"}},
		columns: columnsOf[plant.PoolSize](append([]column{unkeyed("pool", asName)}, spanNames...)...),
	}
	needs = &kind{
		names:   []string{"Needs"},
		needs:   [][]string{{"machine", "group", "product", "order"}, {"pool"}},
		columns: columnsOf[plant.Need](ofProduct, ofOrder, ofStep, ofMachine, unkeyed("group", asName, "machine group")),
	}
	shifts = &kind{
		names:   []string{"Shifts", "calendars"},
		needs:   [][]string{{"calendar"}, {"days"}, {"from"}, {"to"}},
		columns: slices.Concat([]column{unkeyed("calendar", asName, "id", "name")}, shiftColumns, calendarColumns),
	}
	holidays = &kind{
		names:   []string{"Holidays"},
		needs:   [][]string{{"date"}},
		columns: []column{unkeyed("calendar", asName), unkeyed("date", asDay, "day", "holiday")},
	}
	overtime = &kind{
		names:   []string{"Overtime", "extra"},
		needs:   [][]string{{"from"}, {"to"}},
		columns: append([]column{unkeyed("calendar", asName)}, spanColumns...),
	}
	windows = &kind{
		names:   []string{"Windows", "idle windows"},
		needs:   [][]string{{"machine", "worker"}, {"from"}, {"to"}},
		columns: append([]column{ofMachine, ofWorker}, spanColumns...),
	}
	downtimes = &kind{
		names:   []string{"Downtimes", "maintenance"},
		needs:   [][]string{{"machine", "worker", "mold"}, {"from"}, {"to"}},
		columns: append([]column{ofMachine, ofWorker, unkeyed("mold", asName, moldSynonyms...)}, spanColumns...),
	}
	molds = &kind{
		names: []string{"Molds", "moulds", "tools"},
		needs: [][]string{{"mold"}, {"type"}, {"site"}},
		columns: columnsOf[plant.Mold](idColumn("mold", moldSynonyms...), typeColumn,
			keyed("at", append([]string{"at"}, siteSynonyms...)...).called("site"), keyed("shots", "shots since service")),
	}
	changeovers = &kind{
		names:   []string{"Changeovers", "setups"},
		needs:   [][]string{{"machine", "group"}, {"from"}, {"to"}, {"time"}},
		columns: columnsOf[plant.Changeover](machineColumn, groupColumn, keyed("from", "from family"), keyed("to", "to family"), timeColumn),
	}
	transport = &kind{
		names:   []string{"Transport"},
		needs:   [][]string{{"from"}, {"to"}},
		columns: columnsOf[plant.Route](append([]column{unitCostColumn}, wayNames...)...),
	}
	moldTransport = &kind{
		names:   []string{"Mold transport", "mould transport"},
		needs:   [][]string{{"from"}, {"to"}},
		columns: columnsOf[plant.MoldRoute](append([]column{typeColumn}, wayNames...)...),
	}
	warehouses = &kind{
		names:   []string{"Warehouses"},
		needs:   [][]string{{"warehouse"}},
		columns: columnsOf[plant.Warehouse](idColumn("warehouse")),
	}
	customers = &kind{
		names:   []string{"Customers", "clients"},
		needs:   [][]string{{"customer"}},
		columns: columnsOf[plant.Customer](idColumn("customer", "client")),
	}
	pins = &kind{
		names:   []string{"Pins"},
		needs:   [][]string{{"order"}, {"step"}, {"machine"}},
		columns: columnsOf[plant.Pin](ofOrder, keyed("operation", stepSynonyms...).called("step"), machineColumn, keyed("start", "start date")),
	}
	declines = &kind{
		names:   []string{"Declines"},
		needs:   [][]string{{"order"}, {"site"}},
		columns: columnsOf[plant.Decline](keyed("operation", stepSynonyms...).called("step")),
	}
	paces = &kind{
		names:   []string{"Paces"},
		needs:   [][]string{{"product"}, {"step"}, {"machine"}, {"factor"}},
		columns: columnsOf[plant.Pace](keyed("operation", stepSynonyms...).called("step"), machineColumn),
	}

	// kinds are in the order in which a workbook has them.
	kinds = []*kind{
		settings, orders, priorities, operations, products, uses, alsoMakes, items, receipts, machines, sites, workers, skills, pools, poolSizes,
		needs, shifts, holidays, overtime, windows, downtimes, molds, changeovers, transport, moldTransport, warehouses, customers, pins,
		declines, paces,
	}

	// flatKinds are the sheets whose rows are the items of one list at the top of the plant file, and that no other sheet adds to.
	flatKinds = []*kind{warehouses, customers, transport, moldTransport, changeovers, items, receipts, declines, paces}
)
