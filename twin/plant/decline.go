package plant

// Decline says that a site will not do an order, or one operation of it. What has started there stays.
type Decline struct {
	Order     string `key:"order,required"`
	Site      string `key:"site,required" refers:"site"`
	Operation string `key:"operation" doc:"Absent: all of the order."`
	Reason    string `key:"reason,text"`
}
