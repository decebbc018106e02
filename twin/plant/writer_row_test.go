package plant

import (
	"reflect"
	"testing"
	"time"
)

func TestARowIsWrittenAsItsKeysDeclare(t *testing.T) {
	var full Row
	for i, v := 0, reflect.ValueOf(&full).Elem(); i < v.NumField(); i++ {
		switch field := v.Field(i); field.Kind() {
		case reflect.String:
			field.SetString(v.Type().Field(i).Name)
		case reflect.Bool:
			field.SetBool(true)
		case reflect.Float64:
			field.SetFloat(float64(i) + 0.5)
		case reflect.Slice:
			field.Set(reflect.ValueOf([]Span{{1, 2}, {3, 4}}))
		default:
			field.SetInt(int64(i) * 1234)
		}
	}
	for _, base := range []Timebase{{}, {Start: time.Date(2027, 3, 1, 6, 0, 0, 0, time.UTC)}} {
		for _, r := range []Row{{}, full} {
			quick, declared := writer{base: base}, writer{base: base}
			quick.row(&r)
			declared.members(reflect.ValueOf(r), rowShape)
			if string(quick.Bytes) != string(declared.Bytes) {
				t.Errorf("writer.row gives\n%s\nand the keys give\n%s", quick.Bytes, declared.Bytes)
			}
		}
	}
}
