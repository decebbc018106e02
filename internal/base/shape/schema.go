package shape

import (
	"maps"
	"strconv"
)

// schema is one JSON Schema.
type schema = map[string]any

var (
	numberOrText = []string{"number", "string"}

	// plain are the forms that a schema spells out at each key.
	plain = map[Form]schema{
		Text:   {"type": numberOrText},
		Flag:   {"type": "boolean"},
		Number: {"type": "number"},
		Count:  {"type": "integer", "minimum": 0},
		Day:    {"type": "string"},
		Stamp:  {"type": "string", "format": "date-time"},
		Start:  {"type": "string"},
		Zone:   {"type": "string"},
		Table:  {"type": "object", "additionalProperties": schema{"type": "number", "minimum": 0}},
	}
	// defined are the forms that have an entry in $defs, with its name.
	defined = map[Form]string{
		Name: "id", Amount: "amount", Duration: "duration", Units: "duration", Moment: "moment", Due: "moment",
		Span: "span", TimeOfDay: "time_of_day", Meta: "meta",
	}
	// typed are the entries of $defs for a file that people type, and written those for one that a program writes.
	typed = schema{
		"id":          schema{"type": numberOrText, "minLength": 1, "maxLength": 200, "description": `Any text. 7 and "7" are the same id.`},
		"amount":      schema{"type": "number", "minimum": 0, "maximum": 1e12},
		"duration":    schema{"type": numberOrText, "minimum": 0, "description": "A number of time units, or text such as 1h30m."},
		"moment":      schema{"type": numberOrText, "minimum": 0, "description": "Time units from the start, or a date such as 2027-03-22 14:30."},
		"span":        pair(ref("moment")),
		"time_of_day": schema{"type": "string", "pattern": `^\d{1,2}:\d\d(:\d\d(\.\d+)?)?$`},
		"meta":        schema{"description": "Anything of your own. takt passes it through untouched."},
	}
	written = map[string]schema{
		"id": {"type": "string"}, "amount": {"type": "number"}, "duration": {"type": "number"}, "moment": {"type": "number"},
		"span": pair(schema{"type": "number"}),
	}
)

func ref(name string) schema { return schema{"$ref": "#/$defs/" + name} }

func pair(item schema) schema {
	return schema{"type": "array", "items": item, "minItems": 2, "maxItems": 2, "description": "[from, to]"}
}

// Schema returns the JSON Schema of a file. One that people type allows no other keys, and may spell times as text.
// One that a program writes may have more keys, and its times are numbers.
func Schema(root *Object, title string, byPeople bool) map[string]any {
	b := &builder{root: root, byPeople: byPeople, defs: schema{}}
	if byPeople {
		b.defs = maps.Clone(typed)
	}
	s := b.object(root)
	s["$schema"], s["title"], s["$defs"] = "https://json-schema.org/draft/2020-12/schema", title, b.defs
	return s
}

type builder struct {
	root     *Object
	byPeople bool
	defs     schema
}

func (b *builder) object(o *Object) schema {
	properties := schema{}
	s := schema{"type": "object", "properties": properties, "additionalProperties": !b.byPeople}
	var required []string
	var either []schema
	for i := range o.Keys {
		k := &o.Keys[i]
		properties[k.Name] = b.key(k)
		if k.Required {
			required = append(required, k.Name)
			s["required"] = required
		}
		if k.Either {
			either = append(either, schema{"required": []string{k.Name}})
			s["oneOf"] = either
		}
	}
	return s
}

func (b *builder) key(k *Key) schema {
	s := b.value(k)
	if list := (schema{"type": "array", "items": s}); k.Lone {
		s = schema{"anyOf": []schema{s, list}}
	} else if k.List {
		s = list
	}
	if k.Doc != "" {
		s["description"] = k.Doc
	}
	if k.Positive {
		s["exclusiveMinimum"] = 0
	}
	if n, err := strconv.ParseFloat(k.Default, 64); err == nil {
		s["default"] = n
	} else if k.Default != "" {
		s["default"] = k.Default
	}
	return s
}

func (b *builder) value(k *Key) schema {
	switch name := defined[k.Form]; {
	case k.Words != nil:
		return schema{"type": "string", "enum": k.Words}
	case k.Inner == b.root:
		return schema{"$ref": "#"}
	case k.Inner != nil:
		if b.defs[k.Inner.Name] == nil {
			b.defs[k.Inner.Name] = b.object(k.Inner)
		}
		return ref(k.Inner.Name)
	case name == "":
		return maps.Clone(plain[k.Form])
	case b.byPeople:
		return ref(name)
	default:
		return maps.Clone(written[name])
	}
}
