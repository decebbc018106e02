package frepple

import (
	"slices"

	"takt/ingest/sheets/internal/table"
)

// layout says how one sheet is read. Sheets and columns go by the first of their names.
type layout struct {
	names    []string
	required []string // columns that each row must fill
	columns  []table.Column
	lost     []loss
	quiet    bool // its other columns are figures that frePPLe has worked out
}

// loss is a column that takt does not model, with what follows from that.
type loss struct {
	column table.Column
	result string
}

func word(names ...string) table.Column   { return table.Column{Names: names} }
func number(names ...string) table.Column { return table.Column{Names: names, Kind: table.Amount} }
func length(names ...string) table.Column { return table.Column{Names: names, Kind: table.Duration} }
func moment(names ...string) table.Column { return table.Column{Names: names, Kind: table.Moment} }

// ranked adds the columns by which frePPLe chooses among rows.
func ranked(columns ...table.Column) []table.Column {
	return append(columns, number("priority"), moment("effective start"), moment("effective end"))
}

// sized adds the limits of a lot.
func sized(columns ...table.Column) []table.Column {
	return append(columns, number("size minimum"), number("size multiple"), number("size maximum"))
}

const noWait = "the next step may start at once"

var layouts = []layout{{
	names:    []string{"parameter"},
	required: []string{"name"},
	columns:  []table.Column{word("value")},
}, {
	names:    []string{"demand", "sales order"},
	required: []string{"name"},
	columns: []table.Column{
		word("item"), word("location"), word("customer"), word("status"), word("operation", "delivery operation"),
		moment("due", "due date"), number("quantity"), number("priority"), length("maximum lateness", "max lateness"),
	},
	lost: []loss{{word("policy"), "each order is delivered by itself"}},
}, {
	names:    []string{"item"},
	required: []string{"name"},
	columns:  []table.Column{word("owner"), word("type"), word("operation", "delivery operation")},
}, {
	names:    []string{"location"},
	required: []string{"name"},
	columns:  []table.Column{word("owner"), word("available")},
}, {
	names:    []string{"supplier"},
	required: []string{"name"},
	lost:     []loss{{word("available"), "a lead time runs on every day"}},
}, {
	names:    []string{"calendar"},
	required: []string{"name"},
	columns:  []table.Column{number("default value", "default")},
}, {
	names:    []string{"calendar bucket"},
	required: []string{"calendar"},
	columns: []table.Column{
		moment("start date"), moment("end date"), number("value"), number("priority"), word("start time"), word("end time"),
		word("monday"), word("tuesday"), word("wednesday"), word("thursday"), word("friday"), word("saturday"), word("sunday"),
	},
}, {
	names:    []string{"buffer"},
	required: []string{"item"},
	columns:  []table.Column{word("location"), number("onhand"), word("type"), word("subcategory")},
	lost: []loss{
		{word("minimum"), "no safety stock is made"},
		{word("minimum calendar"), "no safety stock is made"},
		{word("maximum"), "stock has no upper limit"},
		{word("batch"), "stock serves any order"},
	},
}, {
	names:    []string{"operation"},
	required: []string{"name"},
	columns: ranked(sized(
		word("type"), word("item"), word("location"), word("owner"), word("available"),
		length("duration"), length("duration per unit", "duration per"), number("cost"),
	)...),
	lost: []loss{
		{word("post-op time", "posttime", "post operation time"), noWait},
		{word("release fence", "fence"), "work may start at once"},
		{word("batching window", "batch window"), "orders are not merged"},
	},
}, {
	names:    []string{"suboperation"},
	required: []string{"operation", "suboperation"},
	columns:  ranked(),
}, {
	names:    []string{"operation material", "flow"},
	required: []string{"operation", "item"},
	columns: ranked(word("name"), word("type"), word("location"), number("quantity"), number("fixed quantity", "quantity fixed"),
		number("transfer batch quantity", "transfer batch")),
	lost: []loss{{word("offset"), "material is used at the start and made at the end"}},
}, {
	names:    []string{"operation resource", "load"},
	required: []string{"operation", "resource"},
	columns:  ranked(word("name"), word("skill"), word("setup"), number("quantity")),
}, {
	names:    []string{"operation dependency"},
	required: []string{"operation"},
	columns:  []table.Column{word("blocked by", "blocked by operation"), number("quantity")},
	lost: []loss{
		{word("hard safety lead time"), noWait},
		{word("soft safety lead time", "safety lead time"), noWait},
	},
}, {
	names:    []string{"resource"},
	required: []string{"name"},
	columns: []table.Column{
		word("owner"), word("type"), word("subcategory"), word("constrained"), word("location"), word("available"),
		number("maximum"), word("maximum calendar"), number("cost"), number("efficiency"), word("setup"), word("setup matrix"),
	},
	lost: []loss{{word("efficiency calendar"), "the efficiency stays the same"}},
}, {
	names:    []string{"resource skill"},
	required: []string{"resource", "skill"},
	columns:  ranked(),
}, {
	names:    []string{"setup rule", "setup matrix rule"},
	required: []string{"setup matrix"},
	columns:  []table.Column{number("priority"), word("from setup"), word("to setup"), length("duration"), number("cost")},
	lost:     []loss{{word("resource"), "a changeover needs nothing but its machine"}},
}, {
	names:    []string{"item supplier"},
	required: []string{"item"},
	columns:  ranked(sized(word("location"), length("lead time"), length("hard safety lead time"))...),
	lost: []loss{
		{word("resource"), "suppliers have no limit"},
		{word("fence"), "material may be ordered at once"},
		{word("soft safety lead time", "extra safety lead time"), "material is used as soon as it is there"},
	},
}, {
	names:    []string{"item distribution"},
	required: []string{"item", "origin"},
	columns:  ranked(sized(word("location", "destination"), length("lead time"))...),
	lost: []loss{
		{word("resource"), "transport has no limit"},
		{word("fence"), "material may be sent at once"},
	},
}, {
	names:    []string{"manufacturing order"},
	required: []string{"operation"},
	columns: []table.Column{
		word("reference"), word("status"), word("owner"), number("quantity"), number("quantity completed", "completed quantity"),
		moment("start date"),
	},
	quiet: true,
}, {
	names:    []string{"purchase order"},
	required: []string{"item"},
	columns:  []table.Column{word("reference"), word("status"), word("location"), number("quantity"), moment("receipt date", "end date")},
	quiet:    true,
}}

// lostParameters change frePPLe's plan unless they are 0.
var lostParameters = []struct{ name, result string }{
	{"plan.administrativeLeadtime", "orders are late only after their own due dates"},
	{"plan.deliveryDuration", "an order is done when it is made"},
	{"plan.capacityBufferPercentage", "resources have just their maximum"},
}

// Sheets and columns that only name or describe things, or that steer frePPLe's own search.
var (
	quietSheets  = []string{"customer", "skill", "setup matrix", "setup matrices", "bucket", "bucket date", "bucket detail"}
	quietColumns = []string{
		"description", "category", "subcategory", "source", "last modified", "identifier", "id", "name", "owner", "type",
		"search mode", "search", "max early", "supplier", "cost", "price", "batch", "minimum shipment", "min shipment",
		"unit of measure", "volume", "weight", "resource quantity", "resource qty", // the last two count only beside a resource
	}
)

// Recognises reports whether sheets are frePPLe's: one has a name that only frePPLe gives, or several have its usual ones.
func Recognises(sheets []*table.Sheet) bool {
	const several = 3
	usual := 0
	for _, s := range sheets {
		if s.Is("operation material", "operation resource", "operation dependency", "calendar bucket", "item supplier") {
			return true
		}
		if s.Is("demand", "sales order", "forecast", "item", "location", "buffer", "parameter") {
			usual++
		}
	}
	return usual >= several
}

// Translated reports whether sheets hold words that frePPLe writes in every language, and lack the English names of its main sheets.
func Translated(sheets []*table.Sheet) bool {
	own := func(c table.Cell) bool {
		return c.Text == "currentdate" || c.Text == "fixed_time" || c.Text == "time_per"
	}
	english := slices.ContainsFunc(sheets, func(s *table.Sheet) bool {
		return s.Is("demand", "sales order", "forecast", "manufacturing order", "item")
	})
	return !english && len(sheets) > 1 && slices.ContainsFunc(sheets, func(s *table.Sheet) bool {
		return slices.ContainsFunc(s.Lines, func(l table.Line) bool { return slices.ContainsFunc(l.Cells, own) })
	})
}
