package twin_test

import (
	"fmt"
	"testing"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func BenchmarkTelemetry(b *testing.B) {
	p := newPlayer()
	batch := make([]reading.Message, 100)
	for i := range batch {
		batch[i] = message(fmt.Sprintf("north/machine/press-%d", 1+i%2), `{"state":"up","values":{"temperature":%d,"pressure":112}}`, i)
	}
	for b.Loop() {
		p.Apply(p.Position()+1, twin.Entry{At: plant.Time(p.Position()), Messages: batch})
	}
}
