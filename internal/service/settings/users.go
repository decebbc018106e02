package settings

import (
	"github.com/spf13/pflag"

	"takt/internal/service/auth"
)

// ReadUsers returns the users that a config file lists now, or its faults. It passes over the settings that flags can give.
func ReadUsers(path string) ([]auth.User, error) {
	s, flags := Default(), pflag.NewFlagSet("settings", pflag.ContinueOnError)
	for _, group := range groups {
		group.define(&s, flags)
	}
	flags.VisitAll(func(f *pflag.Flag) { f.Changed = true })
	err := s.readFile(path, flags)
	return s.Users, err
}
