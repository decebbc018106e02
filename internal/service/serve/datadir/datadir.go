// Package datadir is the data folder: the twin's file, what is known about it, and its backups.
package datadir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"unicode/utf8"

	"github.com/rs/zerolog"

	"takt/twin"
	"takt/twin/store"
)

// Format is the version of the data folder's layout.
const Format = 2

// Files of a data folder. The embedded server keeps the log in a folder beside them.
const (
	TwinFile     = "twin.db"
	ManifestFile = "folder.json"
	runningFile  = "running.json" // there while takt serves, or after it was killed
	scratchFiles = "snapshot-*.tmp"
)

// Manifest says what a data folder holds.
type Manifest struct {
	Format    int    `json:"format"`
	Log       string `json:"log,omitempty"`        // id of the log that the twin's position refers to
	PlantFile string `json:"plant_file,omitempty"` // hash of the PLANT that was last given on the command line
}

// Dir is a data folder. This process has it alone for as long as Store is open.
type Dir struct {
	Path  string
	Store *store.Store
}

// Open locks a data folder and loads its twin. A damaged twin is set aside, to be rebuilt from the log.
func Open(path string, log zerolog.Logger) (*Dir, *twin.Twin, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, nil, fmt.Errorf("cannot make the data folder: %w; choose another with --data", err)
	}
	d := &Dir{Path: path}
	if format := d.Manifest().Format; format > Format {
		return nil, nil, fmt.Errorf("the data folder %s was %w (format %d; this one reads up to %d); upgrade takt",
			path, store.ErrNewer, format, Format)
	}
	t, err := d.load()
	if errors.Is(err, store.ErrDamaged) {
		aside := d.file(TwinFile + ".damaged")
		log.Warn().Err(err).Str("kept_as", aside).Msg("the twin's file is damaged; rebuilding it from the snapshot and the log")
		if err = os.Rename(d.file(TwinFile), aside); err == nil {
			t, err = d.load()
		}
	}
	if errors.Is(err, store.ErrInUse) {
		return nil, nil, fmt.Errorf("the data folder %s is %w; stop that one, or choose another folder with --data", path, store.ErrInUse)
	} else if err != nil {
		return nil, nil, err
	}
	leftovers, _ := fs.Glob(os.DirFS(path), scratchFiles)
	for _, name := range leftovers {
		_ = os.Remove(d.file(name))
	}
	return d, t, nil
}

func (d *Dir) load() (t *twin.Twin, err error) {
	if d.Store, err = store.Open(d.file(TwinFile)); err != nil {
		return nil, err
	}
	if t, err = d.Store.Load(); err != nil {
		_ = d.Store.Close()
	}
	return t, err
}

func (d *Dir) file(name string) string { return filepath.Join(d.Path, name) }

// WriteError tells the operator what to do about a failed write.
func (d *Dir) WriteError(cause error) error {
	const cure = "if the disk is full, make room and start again: nothing that was acknowledged is lost"
	return fmt.Errorf("cannot write in %s: %w; %s", d.Path, cause, cure)
}

// Manifest returns the zero value for a file that is missing or unreadable: all that it says can be found out again.
func (d *Dir) Manifest() (m Manifest) {
	d.readJSON(ManifestFile, &m)
	return m
}

// Amend changes the manifest.
func (d *Dir) Amend(change func(*Manifest)) error {
	old := d.Manifest()
	m := old
	m.Format = Format
	change(&m)
	if m == old {
		return nil
	}
	return d.writeJSON(ManifestFile, m)
}

// readJSON leaves v as it is where the file is missing or unreadable.
func (d *Dir) readJSON(name string, v any) {
	if data, err := os.ReadFile(d.file(name)); err == nil && utf8.Valid(data) {
		_ = json.Unmarshal(data, v)
	}
}

func (d *Dir) writeJSON(name string, v any) error {
	return replaceFile(d.file(name), func(w io.Writer) error { return json.NewEncoder(w).Encode(v) })
}

// WithSnapshot calls use with a snapshot of the saved twin, read from its start, and with its position.
func (d *Dir) WithSnapshot(use func(content *os.File, position uint64) error) error {
	const failed = "cannot put a snapshot of the twin in %s: %w; it needs free room there of up to the size of twin.db"
	file, err := os.CreateTemp(d.Path, scratchFiles)
	if err != nil {
		return fmt.Errorf(failed, d.Path, err)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	position, err := d.Store.Snapshot(file)
	if err != nil {
		return fmt.Errorf(failed, d.Path, err)
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return use(file, position)
}

// replaceFile writes a whole new file, which only its owner can read, or else leaves the old one as it was.
func replaceFile(path string, write func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.tmp")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check that its folder exists and is yours", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
