package plant

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"takt/internal/base/doc"
	"takt/internal/base/shape"
)

// validate checks a struct, and all that it holds.
func validate[T any](v *validator, object *T) {
	v.object(nil, reflect.ValueOf(object).Elem(), shape.Of[T]())
}

// object checks each key of a struct by its declaration, and then the rules between its keys.
func (v *validator) object(at *place, object reflect.Value, o *shape.Object) {
	for i := range o.Keys {
		k := &o.Keys[i]
		field := k.In(object)
		switch {
		case k.Second || !k.Required && !k.Positive && field.IsZero():
		case k.List:
			v.list(at, reflect.Indirect(field), k)
		case k.Form == shape.Nested:
			v.object(v.enter(at, k.Name, -1), reflect.Indirect(field), k.Inner)
			v.leave()
		case k.Positive && field.IsZero():
			v.fail(at, k.Name, "the %s of a %s must be more than 0; correct it", k.Name, spoken(o))
		default:
			v.value(at, k.Name, reflect.Indirect(field), k)
		}
	}
	v.rules(at, object.Addr().Interface())
}

// enter returns a place inside another, which is good until leave. That spares the heap a place for each value of a plant.
func (v *validator) enter(at *place, key string, index int) *place {
	v.path = append(v.path, at.item(key, index))
	return &v.path[len(v.path)-1]
}

func (v *validator) leave() { v.path = v.path[:len(v.path)-1] }

func (v *validator) list(outer *place, list reflect.Value, k *shape.Key) {
	ids := v.idsOf(k.Inner, list.Len())
	for i := 0; i < list.Len() && !v.full(); i++ {
		at, item := v.enter(outer, k.Name, i), list.Index(i)
		if ids != nil {
			v.newID(at, k.Inner.Name, item.Field(0).String(), ids)
		}
		if k.Inner != nil {
			v.object(at, item, k.Inner)
		} else {
			v.value(at, "", item, k)
		}
		v.leave()
	}
}

// idsOf returns the ids that the things of a list must differ from, with the kind of each, or nil if they need not differ.
func (v *validator) idsOf(o *shape.Object, count int) map[string]string {
	if o == nil || o.Names[0] != "id" {
		return nil
	}
	switch o.Name {
	case "site", "machine", "warehouse", "customer":
		return v.places
	case "worker":
		return v.workerIDs
	case "item": // listed once for each site
		return nil
	}
	return make(map[string]string, count)
}

func (v *validator) newID(at *place, kind, id string, ids map[string]string) {
	switch other := ids[id]; {
	case id == "":
	case other == "":
		ids[id] = kind
	case other == kind:
		v.fail(at, "id", "the id %s is repeated; give each %s its own", doc.Quote(id), kind)
	default:
		v.fail(at, "id", "the id %s is repeated: a %s has it too, "+
			"and sites, machines, warehouses and customers share one set of ids; rename one", doc.Quote(id), other)
	}
}

// value checks one value by its form. The key is empty for an item of a list.
func (v *validator) value(at *place, key string, value reflect.Value, k *shape.Key) {
	switch k.Form {
	case shape.Name:
		v.name(at, key, value.String())
		v.reference(at, key, k.Refers, value.String())
	case shape.Amount:
		v.amount(at, key, value.Float())
	case shape.Count:
		v.amount(at, key, float64(value.Int()))
	case shape.Word, shape.Weekday:
		if isText := value.Kind() == reflect.String; isText && !slices.Contains(k.Words, value.String()) {
			v.fail(at, key, "no %s %s; use one of %s", k.Name, doc.Quote(value.String()), strings.Join(k.Words, ", "))
		} else if !isText && uint64(wholeOf(value)) >= uint64(len(k.Words)) {
			v.fail(at, key, "%d is out of range; use one of %s", wholeOf(value), strings.Join(k.Words, ", "))
		}
	case shape.Duration:
		if value.CanFloat() {
			v.length(at, key, Work(value.Float()))
		} else {
			v.length(at, key, Work(value.Int()))
		}
	case shape.Moment, shape.Due:
		v.moment(at, key, Time(value.Int()))
	case shape.Span:
		s := value.Addr().Interface().(*Span)
		v.moment(at, key, s.From)
		v.moment(at, key, s.To)
		v.inOrder(at, *s)
	case shape.Day:
		if _, err := time.Parse(time.DateOnly, value.String()); err != nil {
			v.fail(at, key, "%s is not a day; write it as in 2027-03-29", doc.Quote(value.String()))
		}
	case shape.TimeOfDay:
		if t := Time(value.Int()); t < 0 || t > day {
			v.fail(at, key, "this lies outside the day; use a time from 00:00 to 24:00")
		}
	case shape.Table:
		for _, name := range slices.Sorted(maps.Keys(value.Interface().(map[string]float64))) {
			v.name(at, key, name)
			v.reference(at, doc.Key(key, name), k.Refers, name)
		}
	case shape.Meta:
		if value.Len() > 0 && !json.Valid(value.Bytes()) {
			v.fail(at, key, "this is not JSON; correct it")
		}
	}
}

func (v *validator) name(at *place, key, text string) {
	switch {
	case text == "" && key == "":
		v.fail(at, key, "the id is missing; add it")
	case text == "":
		v.fail(at, key, "the %s is missing; add it", key)
	case len(text) > maxID:
		v.fail(at, key, "this is %d bytes long; shorten it to %d or fewer", len(text), maxID)
	case !utf8.ValidString(text):
		v.fail(at, key, "this is not valid UTF-8; correct it")
	}
}

// reference checks that the plant has the thing that a key refers to.
func (v *validator) reference(at *place, key, kind, id string) {
	switch kind {
	case "":
	case "site":
		refer(v, at, key, kind, id, v.sites, "add it to sites")
	case "calendar":
		refer(v, at, key, kind, id, v.shifts, "add it to calendars")
	case "machine":
		if v.groups[id] != nil && v.machines[id].site == nil {
			v.fail(at, key, "no machine %s, but there is a group of that name; name one of its machines, or give it as the group", doc.Quote(id))
		} else {
			refer(v, at, key, kind, id, v.machines, "add it to a site")
		}
	case "group":
		refer(v, at, key, kind, id, v.groups, "give a machine that group")
	case "machine or group":
		if v.machines[id].site == nil {
			refer(v, at, key, kind, id, v.groups, "add it to a site")
		}
	case "worker":
		refer(v, at, key, kind, id, v.workers, "add it to a site")
	case "mold":
		refer(v, at, key, kind, id, v.molds, "add it to molds")
	case "mold of type":
		refer(v, at, key, kind, id, v.moldTypes, "add one to molds")
	case "pool":
		refer(v, at, key, kind, id, v.pools, "add it to pools")
	case "product":
		refer(v, at, key, kind, id, v.products, "add it to products")
	case "item":
		refer(v, at, key, kind, id, v.materials, "add it to items")
	default:
		panic("plant: a key refers to " + kind + ", which the validator does not know")
	}
}

func (v *validator) amount(at *place, key string, n float64) {
	if n < 0 {
		v.fail(at, key, "%v is negative; use 0 or more", n)
	} else if !(n <= maxAmount) {
		v.fail(at, key, "%v is out of range; use a number up to %g", n, maxAmount)
	}
}

func (v *validator) length(at *place, key string, w Work) {
	if w < 0 {
		v.fail(at, key, "the time is negative; use 0 or more")
	} else if !(w <= Work(MaxTime)) {
		v.fail(at, key, "the time is more than ten years, which is the limit; check its unit")
	}
}

// moment checks a moment, which may lie before the start only in a plant that has dates.
func (v *validator) moment(at *place, key string, t Time) {
	if t < 0 && !v.Plant.Start.IsZero() {
		t = -t
	}
	v.length(at, key, Work(t))
}

func (v *validator) inOrder(at *place, s Span) {
	if s.To < s.From {
		v.fail(at, "", "this ends before it starts; write it as [from, to]")
	}
}
