package sheets

import "slices"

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
	metaColumn     = keyed("meta", asMeta)
	calendarColumn = keyed("calendar", asName, "shifts")
	machineColumn  = keyed("machine", asName, machineSynonyms...)
	groupColumn    = keyed("group", asName, "machine group")
	typeColumn     = keyed("type", asName, "mold type")
	timeColumn     = keyed("time", asDuration, timeSynonyms...)
	costColumn     = keyed("cost", asAmount, "fixed cost")
	unitCostColumn = keyed("cost per unit", asAmount, "unit cost", "cost per piece", "cost/unit")
	siteColumn     = unkeyed("site", asName, siteSynonyms...)
	orderColumn    = unkeyed("order", asName, orderSynonyms...)
	workerColumn   = unkeyed("worker", asName, workerSynonyms...)

	spanColumns  = []column{keyed("from", asMoment, "start", "begin", "start date"), keyed("to", asMoment, "end", "until", "end date")}
	wayColumns   = []column{keyed("from", asName, "origin", "source"), keyed("to", asName, "destination", "target")}
	ownerColumns = []column{unkeyed("machine", asName, machineSynonyms...), workerColumn}
)

var (
	// termColumns say what an order asks for. They may stand in the Operations sheet too.
	termColumns = []column{
		keyed("quantity", asAmount, "qty", "units", "pieces", "pcs", "amount",
			"order quantity", "order qty", "lot size", "batch size", "menge"),
		keyed("release", asMoment, "release date", "release time", "earliest start", "not before"),
		keyed("due", asMoment, "due date", "deadline", "delivery date", "due time", "due by", "termin"),
		keyed("late cost", asAmount, "penalty", "lateness cost"),
		keyed("price", asAmount, "unit price", "price per unit"),
		keyed("customer", asName, "client", "kunde"),
		keyed("service", asName),
		keyed("one site", asFlag, "single site"),
		keyed("after", asNames, "depends on"),
	}
	stepColumns = []column{
		keyed("mold", asName, append([]string{"mold type", "mould type"}, moldSynonyms...)...),
		keyed("family", asName, "setup family"),
		metaColumn,
	}
	optionColumns = []column{
		machineColumn,
		groupColumn,
		keyed("setup", asDuration, "setup time", "rüstzeit"),
		timeColumn,
		keyed("time per unit", asDuration, "unit time", "time per piece", "time/unit", "cycle time", "duration per unit",
			"run time per unit", "run per unit", "processing time per unit", "minutes per unit", "seconds per unit", "hours per unit"),
		costColumn,
		unitCostColumn,
		keyed("quality", asAmount, "grade"),
	}

	// settingRows are the rows of the Plant sheet.
	settingRows = []column{
		keyed("name", asName, "plant"),
		keyed("start", asDay, "start date"),
		keyed("timezone", asName),
		keyed("time unit", asName, "unit"),
		keyed("objective", asNames, "objectives"),
		keyed("period", asDuration),
	}
)

// The kinds of sheet.
var (
	settings = &kind{
		names:   []string{"Plant", "settings", "general", "parameters"},
		needs:   [][]string{{"setting"}, {"value"}},
		columns: []column{unkeyed("setting", asName, "key", "parameter"), unkeyed("value", asName)},
	}
	orders = &kind{
		names: []string{"Orders", "jobs", "sales orders", "work orders"},
		needs: [][]string{{"order"}},
		columns: slices.Concat([]column{
			idColumn("order", orderSynonyms...),
			keyed("product", asName, productSynonyms...),
		}, termColumns, []column{
			keyed("current step", asName, "current operation").under("progress.operation"),
			keyed("current machine", asName).under("progress.machine"),
			keyed("current mold", asName).under("progress.mold"),
			keyed("units done", asAmount, "done").under("progress.done"),
			metaColumn,
		}),
	}
	operations = &kind{
		names: []string{"Operations", "routings", "steps", "tasks"},
		needs: [][]string{{"order", "product"}, {"step"}, {"machine", "group"}, {"time", "time per unit"}},
		columns: slices.Concat([]column{
			unkeyed("product", asName, productSynonyms...),
			orderColumn,
			unkeyed("step", asName, stepSynonyms...),
			unkeyed("sequence", asAmount, "seq", "sequence no", "seq no", "sequence number", "op seq", "operation sequence"),
		}, optionColumns, stepColumns, []column{siteColumn}, termColumns),
	}
	products = &kind{
		names:   []string{"Products", "items", "parts"},
		needs:   [][]string{{"product"}},
		columns: []column{idColumn("product", productSynonyms...), metaColumn},
	}
	machines = &kind{
		names: []string{"Machines", "resources", "work centers", "work centres", "equipment"},
		needs: [][]string{{"machine"}},
		columns: []column{
			idColumn("machine", machineSynonyms...),
			siteColumn,
			groupColumn,
			keyed("operator", asName),
			keyed("unlimited", asFlag, "infinite"),
			keyed("mold", asName, moldSynonyms...),
			keyed("family", asName),
			calendarColumn,
			metaColumn,
		},
	}
	sites = &kind{
		names: []string{"Sites", "factories", "locations"},
		needs: [][]string{{"site"}},
		columns: []column{
			idColumn("site", siteSynonyms...),
			keyed("services", asNames, "service"),
			calendarColumn,
			keyed("blocking", asFlag),
			keyed("reports progress", asFlag),
			keyed("lat", asAmount, "latitude").under("position.lat"),
			keyed("lon", asAmount, "longitude").under("position.lon"),
			keyed("radius", asAmount).under("position.radius"),
			metaColumn,
		},
	}
	workers = &kind{
		names: []string{"Workers", "operators", "employees", "staff", "people"},
		needs: [][]string{{"worker"}},
		columns: []column{
			idColumn("worker", workerSynonyms...),
			siteColumn,
			calendarColumn,
			unkeyed("skills", asNames, "skill"),
			metaColumn,
		},
	}
	skills = &kind{
		names: []string{"Skills"},
		needs: [][]string{{"worker"}, {"machine or group"}},
		columns: []column{
			workerColumn,
			unkeyed("machine or group", asName, "skill", "machine", "group"),
			unkeyed("efficiency", asAmount, "speed"),
		},
	}
	shifts = &kind{
		names: []string{"Shifts", "calendars"},
		needs: [][]string{{"calendar"}, {"days"}, {"from"}, {"to"}},
		columns: []column{
			unkeyed("calendar", asName, "id", "name"),
			keyed("days", asDays, "day", "weekdays"),
			keyed("from", asName, "start", "start time"),
			keyed("to", asName, "end", "end time", "until"),
			unkeyed("meta", asMeta),
		},
	}
	holidays = &kind{
		names:   []string{"Holidays"},
		needs:   [][]string{{"date"}},
		columns: []column{unkeyed("calendar", asName), unkeyed("date", asDay, "day", "holiday")},
	}
	windows = &kind{
		names:   []string{"Windows", "idle windows"},
		needs:   [][]string{{"machine", "worker"}, {"from"}, {"to"}},
		columns: slices.Concat(ownerColumns, spanColumns),
	}
	downtimes = &kind{
		names:   []string{"Downtimes", "maintenance"},
		needs:   [][]string{{"machine", "worker", "mold"}, {"from"}, {"to"}},
		columns: slices.Concat(ownerColumns, []column{unkeyed("mold", asName, moldSynonyms...)}, spanColumns),
	}
	molds = &kind{
		names: []string{"Molds", "moulds", "tools"},
		needs: [][]string{{"mold"}, {"type"}, {"site"}},
		columns: []column{
			idColumn("mold", moldSynonyms...),
			typeColumn,
			keyed("site", asName, append([]string{"at"}, siteSynonyms...)...).under("at"),
			metaColumn,
		},
	}
	changeovers = &kind{
		names: []string{"Changeovers", "setups"},
		needs: [][]string{{"machine", "group"}, {"from"}, {"to"}, {"time"}},
		columns: []column{
			machineColumn,
			groupColumn,
			keyed("from", asName, "from family"),
			keyed("to", asName, "to family"),
			timeColumn,
		},
	}
	transport = &kind{
		names:   []string{"Transport"},
		needs:   [][]string{{"from"}, {"to"}},
		columns: slices.Concat(wayColumns, []column{timeColumn, costColumn, unitCostColumn}),
	}
	moldTransport = &kind{
		names:   []string{"Mold transport", "mould transport"},
		needs:   [][]string{{"from"}, {"to"}},
		columns: slices.Concat(wayColumns, []column{typeColumn, timeColumn, costColumn}),
	}
	warehouses = &kind{
		names: []string{"Warehouses"},
		needs: [][]string{{"warehouse"}},
		columns: []column{
			idColumn("warehouse"),
			keyed("handling cost", asAmount),
			keyed("storage cost", asAmount),
			keyed("handling capacity", asAmount),
			keyed("storage capacity", asAmount),
			metaColumn,
		},
	}
	customers = &kind{
		names:   []string{"Customers", "clients"},
		needs:   [][]string{{"customer"}},
		columns: []column{idColumn("customer", "client"), metaColumn},
	}
	pins = &kind{
		names: []string{"Pins"},
		needs: [][]string{{"order"}, {"step"}, {"machine"}},
		columns: []column{
			orderColumn,
			keyed("step", asName, stepSynonyms...).under("operation"),
			machineColumn,
			keyed("start", asMoment, "start date"),
		},
	}

	// kinds are in the order in which a workbook has them.
	kinds = []*kind{
		settings, orders, operations, products, machines, sites, workers, skills, shifts, holidays,
		windows, downtimes, molds, changeovers, transport, moldTransport, warehouses, customers, pins,
	}

	// flatKinds are the sheets whose rows are the items of one list at the top of the plant file.
	flatKinds = []*kind{warehouses, customers, transport, moldTransport, changeovers}
)
