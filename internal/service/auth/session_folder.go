package auth

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/alexedwards/scs/v2"
)

// sessionFolder is an [scs.Store] that outlasts a restart. It has a file for each session, named by the hash of its token.
type sessionFolder struct {
	path  string
	holds func(values map[string]any) bool
}

// Find takes a session that has run out, is damaged or no longer holds for one that never was.
func (f *sessionFolder) Find(hash string) ([]byte, bool, error) {
	data, err := os.ReadFile(filepath.Join(f.path, hash))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	} else if err != nil {
		return nil, false, err
	}
	deadline, values, fault := scs.GobCodec{}.Decode(data)
	return data, fault == nil && time.Now().Before(deadline) && f.holds(values), nil
}

func (f *sessionFolder) Commit(hash string, data []byte, _ time.Time) error {
	if err := os.MkdirAll(f.path, 0o700); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(f.path, hash), data, 0o600)
}

func (f *sessionFolder) Delete(hash string) error { return os.RemoveAll(filepath.Join(f.path, hash)) }

// sweep deletes the sessions that are not found.
func (f *sessionFolder) sweep() {
	files, _ := os.ReadDir(f.path) // there is no folder before the first sign-in
	for _, file := range files {
		if _, found, err := f.Find(file.Name()); !found && err == nil {
			_ = f.Delete(file.Name()) // the next sweep tries again
		}
	}
}
