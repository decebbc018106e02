package twin

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"takt/twin/internal/codec"
	"takt/twin/plant"
)

// notSaved lists the fields that are worked out again, or that have a test of their own.
var notSaved = []string{
	"resource.Resource", "resource.site", // from the plant
	"orderState.order", "Entry.Plant", "Entry.Revision", // the scenarios cover these
}

// fill gives every field a value of its own, so that one which is not saved, or is mixed up with another, shows.
func fill(v reflect.Value, next *int) {
	v = reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem() // so that unexported fields can be set
	*next++
	switch kind := v.Kind(); {
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.UnixMilli(int64(*next)).UTC()))
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			if !slices.Contains(notSaved, v.Type().Name()+"."+field.Name) {
				fill(value, next)
			}
		}
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), next)
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), next)
		fill(v.Index(1), next)
	case kind == reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), next)
		}
	case kind == reflect.Map:
		key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fill(key, next)
		fill(item, next)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, item)
	case kind == reflect.String:
		v.SetString(string(rune('A' + *next)))
	case kind == reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(*next).Convert(v.Type()))
	}
}

func comesBack[T, S any](t *testing.T, save func(*T) S, restore func(S) T) {
	t.Helper()
	var want T
	var saved S
	fill(reflect.ValueOf(&want).Elem(), new(0))
	err := codec.Unmarshal(codec.Marshal(save(&want)), &saved)
	if got := restore(saved); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("a field of %T is not saved; add it to %T or to notSaved\nwant %+v\n got %+v\n%v", want, saved, want, got, err)
	}
}

func TestEveryFieldOfTheStateIsSaved(t *testing.T) {
	comesBack(t, (*head).saved, savedHead.restore)
	comesBack(t, (*pinEdit).saved, savedPin.restore)
	comesBack(t, (*progress).saved, func(s savedProgress) progress { return *s.restore() })
	comesBack(t, func(r *resource) (s savedResource) {
		s.set(r)
		return s
	}, func(s savedResource) (r resource) {
		s.restore(&r)
		return r
	})
	comesBack(t, func(n *orderState) savedOrder {
		s, _ := n.saved(plant.Timebase{})
		return s
	}, func(s savedOrder) orderState {
		n, _ := s.restore(plant.Timebase{})
		return *n
	})
	comesBack(t, func(e *Entry) []byte {
		data, _ := e.MarshalBinary()
		return data
	}, func(data []byte) (e Entry) {
		_ = e.UnmarshalBinary(data)
		return e
	})
}
