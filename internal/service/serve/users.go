package serve

import (
	"bytes"
	"context"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"takt/internal/base/wait"
	"takt/internal/service/auth"
	"takt/internal/service/settings"
)

// usersPause is how often the config file is read. Reading it is what works alike for editors, links and network drives.
const usersPause = 500 * time.Millisecond

// userFile keeps the guard's users as the config file lists them.
type userFile struct {
	fault atomic.Pointer[error] // why the file's users are not those in force; nil if they are
}

// follow does so until stop is called. It leaves alone what cannot be read again, such as a pipe.
func (f *userFile) follow(path string, guard *auth.Guard, log zerolog.Logger) (stop func()) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return func() {}
	}
	ctx, cancel := context.WithCancel(context.Background())
	var following sync.WaitGroup
	following.Go(func() {
		var last []byte
		taken := false // whether last has been
		for wait.Sleep(ctx, usersPause) {
			content, err := os.ReadFile(path)
			if err != nil {
				content = []byte(err.Error())
			}
			// A file that is being written may lack its last users, so it has to read the same twice.
			if !bytes.Equal(content, last) {
				last, taken = content, false
			} else if !taken {
				taken = true
				f.take(path, guard, log)
			}
		}
	})
	return func() {
		cancel()
		following.Wait()
	}
}

func (f *userFile) take(path string, guard *auth.Guard, log zerolog.Logger) {
	var edit auth.Edit
	users, err := settings.ReadUsers(path)
	if err == nil {
		edit, err = guard.Replace(users)
	}
	if err != nil {
		f.fault.Store(&err)
		log.Error().Err(err).Msg("the config file has a fault, so the users stay as they were")
		return
	}
	if mended := f.fault.Swap(nil) != nil; mended || len(edit.Added)+len(edit.Changed)+len(edit.Removed) > 0 {
		log.Info().Strs("added", edit.Added).Strs("changed", edit.Changed).Strs("removed", edit.Removed).Msg("took the users of the config file")
	}
}

// warnings does not repeat the fault, which may quote a secret of the file to a viewer.
func (f *userFile) warnings() []string {
	if f.fault.Load() == nil {
		return nil
	}
	return []string{"the config file has a fault, so the users stay as they were; takt's log says what to mend"}
}
