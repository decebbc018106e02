// Package auth says who a caller is and what its role allows, alike on MQTT, NATS and HTTP.
package auth

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

// Role is what a user may do.
type Role string

// The roles.
const (
	Site     Role = "site"     // publishes as its sources, and sees those sites alone
	Operator Role = "operator" // reports from the machines of its sites, and does nothing else
	Customer Role = "customer" // places and follows its own orders, and learns nothing of any other's
	Viewer   Role = "viewer"   // reads everything that takt publishes
	Planner  Role = "planner"  // reads the same, publishes as any source and changes the plant
	Service  Role = "service"  // another takt process; reaches the log
	// Local is anybody at all, while takt has no users. It may do what a planner may, and use any topic of its own.
	Local Role = "local"
	// Anybody is the role of a caller who has not logged in. A route that allows it allows every role.
	Anybody Role = ""
)

// Roles are those that a user can have.
var Roles = []Role{Operator, Customer, Site, Viewer, Planner, Service}

// User is an entry of the setting users.
type User struct {
	Name     string   `yaml:"name"`
	Role     Role     `yaml:"role"`
	Hash     string   `yaml:"password_hash"` // bcrypt, from takt password
	Sources  []string `yaml:"sources"`       // of a site; absent means its name
	Sites    []string `yaml:"sites"`         // of an operator
	Customer string   `yaml:"customer"`      // of a customer: its id in the plant; absent means its name
	// Publish and Subscribe are further MQTT filters, for devices on topics of their own.
	Publish   []string `yaml:"publish"`
	Subscribe []string `yaml:"subscribe"`
}

// Caller is a user who has logged in, or else has the role [Anybody].
type Caller struct {
	Name               string
	Role               Role
	Sources            []string // the sites of an operator; the sites and other sources of a site
	Customer           string   // set for the role customer alone
	Publish, Subscribe []string
	Session            bool // it came by a session, and so can sign out

	ended func() bool
}

// Ended reports whether the login no longer holds, since the user has changed, is gone or has signed out.
// Whatever outlasts a request must ask.
func (c Caller) Ended() bool { return c.ended != nil && c.ended() }

// MayRead reports whether the caller sees the whole twin and schedule.
func (c Caller) MayRead() bool { return c.Role == Viewer || c.MayWrite() }

// MayWrite reports whether the caller may change anything.
func (c Caller) MayWrite() bool { return c.Role == Planner || c.Role == Service || c.Role == Local }

// MaySee reports whether the caller may see a site and the work on its machines.
func (c Caller) MaySee(site string) bool { return c.MayRead() || slices.Contains(c.Sources, site) }

func (u User) caller() Caller {
	c := Caller{Name: u.Name, Role: u.Role, Sources: slices.Concat(u.Sources, u.Sites), Publish: u.Publish, Subscribe: u.Subscribe}
	if u.Role == Site && len(c.Sources) == 0 {
		c.Sources = []string{u.Name}
	}
	if u.Role == Customer {
		c.Customer = cmp.Or(u.Customer, u.Name)
	}
	return c
}

func (u User) check() error {
	if u.Name == "" || strings.Contains(u.Name, ":") {
		return errors.New("give a name, with no colon in it")
	}
	if !slices.Contains(Roles, u.Role) {
		return fmt.Errorf("no role %q; use operator, customer, site, viewer, planner or service", u.Role)
	}
	if _, err := bcrypt.Cost([]byte(u.Hash)); err != nil {
		// The value is not repeated: it may well be the password itself.
		return errors.New("password_hash is not a bcrypt hash; make one with takt password")
	}
	switch {
	case u.Role != Site && len(u.Sources) > 0:
		return errors.New("only a site has sources; an operator has sites")
	case u.Role != Operator && len(u.Sites) > 0:
		return errors.New("only an operator has sites; a site has sources")
	case u.Role == Operator && len(u.Sites) == 0:
		return errors.New("say where the operator works, as in sites: [north]")
	case u.Role != Customer && u.Customer != "":
		return errors.New("only the role customer has a customer")
	case (u.Role == Operator || u.Role == Customer) && len(u.Publish)+len(u.Subscribe) > 0:
		return fmt.Errorf("the role %s has no topics; give a device a user of its own, with the role site", u.Role)
	}
	for _, filter := range slices.Concat(u.Publish, u.Subscribe) {
		first, _, _ := strings.Cut(filter, "/")
		if first == "" || first == "takt" || strings.ContainsAny(first, "+#$") || strings.ContainsAny(filter, " \t\r\n*>") {
			return fmt.Errorf("the filter %q cannot be granted: begin with a plain level other than takt, and use no space, * or >", filter)
		}
	}
	return nil
}

// Loopback reports whether a host name or address can only mean this machine.
func Loopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && addr.IsLoopback()
}
