package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// sell stands in for an ERP system until ctx ends. When the order book has shrunk, it sends one more
// order like those of the plant file. So the floor neither runs dry nor drowns, however long it runs.
func (d *demo) sell(ctx context.Context) error {
	random := rand.New(rand.NewPCG(d.Seed, 0))
	number := firstOrderNumber
	for tick := time.Tick(2 * solveTime); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
		for now, open := d.orderBook(); open < len(d.plant.Orders)*3/4; open++ {
			if err := d.send(ctx, drawOrder(random, d.plant, number, now)); err != nil && ctx.Err() == nil {
				return err
			}
			number++
		}
	}
}

// firstOrderNumber lies above those of the plant file.
const firstOrderNumber = 5001

// drawOrder returns an order like one of the plant's, which is due on the hour, six to twelve hours after the present one.
func drawOrder(random *rand.Rand, p *plant.Plant, number int, now plant.Time) *plant.Order {
	order := p.Orders[random.IntN(len(p.Orders))]
	order.ID, order.Release = fmt.Sprint("SO-", number), now
	order.Due = new((now/plant.Hour + 6 + plant.Time(random.IntN(7))) * plant.Hour)
	return &order
}

// orderBook returns the plant time, and how many orders are not done by then.
func (d *demo) orderBook() (now plant.Time, open int) {
	d.service.Read(func(t *twin.Twin, at plant.Time) {
		now, open = at, len(d.plant.Orders)
		if s := t.Schedule(); s != nil && !t.Pending() {
			open = len(s.Unscheduled)
			for _, outcome := range s.Orders {
				if outcome.Done > now {
					open++
				}
			}
		}
	})
	return now, open
}

func (d *demo) send(ctx context.Context, order *plant.Order) error {
	payload, err := d.plant.MarshalOrder(order)
	if err == nil {
		topic := reading.Address{Source: "erp", Kind: reading.Order, ID: order.ID}.Topic()
		_, err = d.service.Submit(ctx, reading.Message{Topic: topic, Payload: payload})
	}
	return err
}
