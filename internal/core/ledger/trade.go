package ledger

// Trade is what sites sold to each other.
type Trade struct{}

func (t *Trade) add(Trade) {}
