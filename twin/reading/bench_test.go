package reading_test

import (
	"testing"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

func BenchmarkParse(b *testing.B) {
	base := plant.Timebase{Start: time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)}
	m := reading.Message{
		Topic:   "takt/v1/in/north/machine/press-1",
		Payload: []byte(`{"state":"up","at":1805697000500,"reading_id":"a-12345","values":{"temperature":71.5,"pressure":112,"shots":48211}}`),
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := reading.Parse(m, base); err != nil {
			b.Fatal(err)
		}
	}
}
