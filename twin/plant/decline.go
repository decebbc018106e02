package plant

// Decline says that a site will not do an order, or one operation of it. What has started there stays.
type Decline struct {
	Order     string `key:"order,required"`
	Site      string `key:"site,required" refers:"site"`
	Operation string `key:"operation" doc:"Absent: all of the order."`
	Reason    string `key:"reason,text"`
}

// Declined reports whether a site will not do an operation of an order.
func (x *Index) Declined(order, operation, site string) bool {
	for _, d := range x.declines[order] {
		if d.Site == site && (d.Operation == "" || d.Operation == operation) {
			return true
		}
	}
	return false
}

// Declines returns the refusals of an order. Callers must not change the list.
func (x *Index) Declines(order string) []Decline { return x.declines[order] }
