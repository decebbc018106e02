package simulators

import (
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// pool is capacity that jobs share.
type pool struct {
	source  string // of its readings
	members []*resource
	size    float64 // of one with no members
	hours
	planned, scripted []plant.PoolSize // replace its size; the last for a moment counts
	taken             float64          // by the work that is going on
}

// need is an amount of a pool.
type need struct {
	pool   *pool
	amount float64
}

// takePools learns the pools that a site's work needs.
func (f *Floor) takePools(s *site, pools []reading.SharedPool, hoursOf func(reading.Post) hours, start plant.Time) {
	for _, shared := range pools {
		p := f.pools[shared.ID]
		if p == nil {
			p = &pool{source: s.id}
			f.pools[shared.ID] = p
		}
		p.size, p.hours, p.members, p.planned = shared.Size, hoursOf(reading.Post{Calendar: shared.Calendar}), nil, nil
		for _, post := range shared.Members {
			member := f.resource(reading.Worker, post.ID)
			member.hours, p.members = hoursOf(post), append(p.members, member)
		}
		for _, size := range shared.Sizes {
			span := plant.Span{From: start + s.length(size.From), To: start + s.length(size.To)}
			p.planned = append(p.planned, plant.PoolSize{Span: span, Size: size.Size})
		}
	}
}

// sizeOf returns a pool's size now, and has the floor stop when that may change.
func (f *Floor) sizeOf(p *pool) (size float64) {
	if f.onDuty(&p.hours) {
		size = p.size
	}
	for _, member := range p.members {
		offered, until := within(member.windows, f.now)
		f.stopAt(until)
		if f.able(member) && (offered || member.windows == nil) {
			size++
		}
	}
	if size == 0 {
		return 0
	}
	for _, change := range slices.Concat(p.planned, p.scripted) {
		if f.reached(change.From) && !f.reached(change.To) {
			size = change.Size
		}
	}
	return size
}

// needs returns what the setup or the run of a job and its batch, whichever is next, holds of each pool.
func (f *Floor) needs(j *job) (needs []need) {
	if j.setup+j.left == 0 {
		return nil
	}
	all := slices.Clip(j.machine.needs)
	for _, member := range j.batch {
		all = append(all, member.recipe.Needs...)
	}
	for _, n := range all {
		p, amount := f.pools[n.Pool], n.Setup
		if j.setup == 0 {
			amount = n.Run
		}
		if i := slices.IndexFunc(needs, func(other need) bool { return other.pool == p }); i >= 0 {
			needs[i].amount += amount
		} else if p != nil && amount > 0 {
			needs = append(needs, need{p, amount})
		}
	}
	return needs
}

func (f *Floor) poolsSuffice(j *job) bool {
	return !slices.ContainsFunc(f.needs(j), func(n need) bool { return n.pool.taken+n.amount > f.sizeOf(n.pool)+tiny })
}

// resize gives a pool another size for some time, or for good if that is 0.
func (f *Floor) resize(id string, size float64, length plant.Time) {
	p, report := f.pools[id], payload{"size": size}
	change := plant.PoolSize{Span: plant.Span{From: f.now, To: plant.Never}, Size: size}
	if length > 0 {
		change.To, report["until"] = f.now+length, date(f.now+length)
	}
	p.scripted = append(p.scripted, change)
	f.send(reading.Address{Source: p.source, Kind: reading.Pool, ID: id}, report)
	f.say("the pool %s has a size of %g", id, size)
}
