package quote

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// Product is something that a customer can order.
type Product struct {
	ID    string  `json:"id"`
	Price float64 `json:"price,omitempty" doc:"For each unit. Absent: the plant names none"`
}

// Products returns what a customer can order, as [OrderOf] decides it.
func Products(p *plant.Plant, customer string) []Product {
	list, last := []Product{}, lastOrders(p, customer)
	for i := range p.Products {
		if o, offered := termsOf(&p.Products[i], customer, last[p.Products[i].ID]); offered {
			list = append(list, Product{o.Product, o.Price})
		}
	}
	return list
}

// OrderOf returns the order, with no id, quantity or date yet, by which a customer gets a product, and whether it may order that.
// A product that is offered to some customers is theirs alone. Any other is open to all if it has a list price,
// and else to those who have it on order already. The price is the list price, or else that of the customer's last order.
func OrderOf(p *plant.Plant, customer, product string) (plant.Order, bool) {
	i := slices.IndexFunc(p.Products, func(listed plant.Product) bool { return listed.ID == product })
	if i < 0 {
		return plant.Order{}, false
	}
	return termsOf(&p.Products[i], customer, lastOrders(p, customer)[product])
}

// lastOrders returns a customer's last order of each product.
func lastOrders(p *plant.Plant, customer string) map[string]*plant.Order {
	last := map[string]*plant.Order{}
	for i := range p.Orders {
		if o := &p.Orders[i]; o.Customer == customer {
			last[o.Product] = o
		}
	}
	return last
}

func termsOf(product *plant.Product, customer string, last *plant.Order) (o plant.Order, offered bool) {
	o = plant.Order{Product: product.ID, Customer: customer, Price: product.ListPrice, LateCost: 1}
	if last != nil {
		o.Price, o.Service, o.OneSite = cmp.Or(o.Price, last.Price), last.Service, last.OneSite
	}
	if len(product.OfferedTo) > 0 {
		return o, slices.Contains(product.OfferedTo, customer)
	}
	return o, product.ListPrice > 0 || last != nil
}
