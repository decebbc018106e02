package materials

import (
	"fmt"
	"testing"

	"takt/twin/plant"
)

// BenchmarkNet nets a plant afresh, and again with the schedule in force. The time for each order should not grow with their number.
func BenchmarkNet(b *testing.B) {
	for _, size := range []int{1000, 16000} {
		p := boxes()
		for i := range size {
			p.Orders = append(p.Orders, order(fmt.Sprint("O", i), "box", float64(1+i%170), plant.Time(i*7%size)))
			p.Receipts = append(p.Receipts, plant.Receipt{ID: fmt.Sprint("PO", i), Item: "insert", Quantity: 300, Arrives: plant.Time(i)})
		}
		first := Net(p, nil, nil)
		var started []string
		for _, a := range first.Added[:len(first.Added)/4] {
			started = append(started, a.Order)
		}
		b.Run(fmt.Sprint("afresh/", size), func(b *testing.B) {
			for b.Loop() {
				Net(p, nil, nil)
			}
		})
		b.Run(fmt.Sprint("again/", size), func(b *testing.B) {
			for b.Loop() {
				Net(p, inForce(first), ran(3, started...))
			}
		})
	}
}
