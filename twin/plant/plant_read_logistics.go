package plant

func (r *plantReader) warehouse(w *Warehouse) {
	for key := range r.Object(warehouseKeys) {
		switch key {
		case "id":
			w.ID = r.Text()
		case "handling_cost":
			w.HandlingCost = r.Number()
		case "storage_cost":
			w.StorageCost = r.Number()
		case "handling_capacity":
			w.HandlingCapacity = new(r.Number())
		case "storage_capacity":
			w.StorageCapacity = new(r.Number())
		case "meta":
			w.Meta = r.Raw()
		}
	}
}

func (r *plantReader) customer(c *Customer) {
	for key := range r.Object(customerKeys) {
		switch key {
		case "id":
			c.ID = r.Text()
		case "meta":
			c.Meta = r.Raw()
		}
	}
}

func (r *plantReader) route(t *Route) {
	for key := range r.Object(routeKeys) {
		switch key {
		case "from":
			t.From = r.Text()
		case "to":
			t.To = r.Text()
		case "time":
			t.Time = r.work().Round()
		case "cost":
			t.Cost = r.Number()
		case "cost_per_unit":
			t.CostPerUnit = r.Number()
		}
	}
}

func (r *plantReader) moldRoute(t *MoldRoute) {
	for key := range r.Object(moldRouteKeys) {
		switch key {
		case "from":
			t.From = r.Text()
		case "to":
			t.To = r.Text()
		case "type":
			t.Type = r.Text()
		case "time":
			t.Time = r.work().Round()
		case "cost":
			t.Cost = r.Number()
		}
	}
}

func (r *plantReader) changeover(c *Changeover) {
	for key := range r.Object(changeoverKeys) {
		switch key {
		case "machine":
			c.Machine = r.Text()
		case "group":
			c.Group = r.Text()
		case "from":
			c.From = r.Text()
		case "to":
			c.To = r.Text()
		case "time":
			c.Time = r.work()
		}
	}
}
