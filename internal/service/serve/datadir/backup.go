package datadir

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"takt/twin/store"
)

// A backup is a gzipped tar of the folder's manifest and a snapshot of the twin, in that order.
const snapshotMember = "twin.snapshot"

// restoredLog stands in a restored folder's manifest, where it matches the id of no log.
const restoredLog = "restored"

// Backup copies the twin of a data folder into a file, whether takt serves that folder or not.
func Backup(ctx context.Context, dir, path string) error {
	d := &Dir{Path: dir}
	if _, err := os.Stat(d.file(TwinFile)); err != nil {
		return fmt.Errorf("%s is not a data folder of takt; name the one that takt serves with --data", dir)
	}
	var server running
	d.readJSON(runningFile, &server)
	_, err := d.load()
	if errors.Is(err, store.ErrInUse) {
		return replaceFile(path, func(w io.Writer) error { return server.fetchBackup(ctx, w) })
	} else if err != nil {
		return err
	}
	defer d.Store.Close()
	if server.Addr != "" {
		const cure = "start takt serve, and back up while it runs"
		return fmt.Errorf("takt did not stop cleanly, so the twin in %s may lack readings that the log has; %s", dir, cure)
	}
	return replaceFile(path, d.WriteBackup)
}

// WriteBackup writes a backup of the twin as it was last saved.
func (d *Dir) WriteBackup(w io.Writer) error {
	about, err := json.Marshal(Manifest{Format: Format, Log: restoredLog, PlantFile: d.Manifest().PlantFile})
	if err != nil {
		return err
	}
	return d.WithSnapshot(func(content *os.File, _ uint64) error {
		info, err := content.Stat()
		if err != nil {
			return err
		}
		zipped := gzip.NewWriter(w)
		archive := tar.NewWriter(zipped)
		if err := addMember(archive, ManifestFile, int64(len(about)), bytes.NewReader(about)); err != nil {
			return err
		}
		if err := addMember(archive, snapshotMember, info.Size(), content); err != nil {
			return err
		}
		return errors.Join(archive.Close(), zipped.Close())
	})
}

func addMember(archive *tar.Writer, name string, size int64, content io.Reader) error {
	if err := archive.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o600, ModTime: time.Now()}); err != nil {
		return err
	}
	_, err := io.Copy(archive, content)
	return err
}

// Summary says what a backup holds.
type Summary struct {
	Plant    string `json:"plant"`
	Revision int    `json:"revision"`
	Readings uint64 `json:"readings"`
}

// Restore makes a data folder from a backup. It touches no folder that holds anything, and leaves nothing behind when it fails.
func Restore(path, dir string) (summary Summary, err error) {
	entries, _ := os.ReadDir(dir)
	if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() != "lost+found" }) {
		return summary, fmt.Errorf("the folder %s is not empty; move it away, or name a new one with --data", dir)
	}
	file, err := os.Open(path)
	if err != nil {
		return summary, err
	}
	defer file.Close()
	d, _, err := Open(dir, zerolog.Nop())
	if err != nil {
		return summary, err
	}
	defer func() {
		if err = errors.Join(err, d.Store.Close()); err != nil {
			_ = os.Remove(d.file(TwinFile))
			_ = os.Remove(d.file(ManifestFile))
		}
	}()
	if err := d.readBackup(file); errors.Is(err, store.ErrNewer) {
		return summary, fmt.Errorf("%s was %w; upgrade takt", path, store.ErrNewer)
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return summary, fmt.Errorf("%s is not a whole backup of takt: it is cut short; copy it again, or use another", path)
	} else if err != nil {
		return summary, fmt.Errorf("%s is not a whole backup of takt: %w", path, err)
	}
	t, err := d.Store.Load()
	if err != nil {
		return summary, err
	}
	summary = Summary{Revision: t.Revision(), Readings: t.Counts().Applied}
	if t.Plant() != nil {
		summary.Plant = t.Plant().Name
	}
	return summary, nil
}

func (d *Dir) readBackup(r io.Reader) error {
	zipped, err := gzip.NewReader(r)
	if err != nil {
		return err
	}
	archive := tar.NewReader(zipped)
	if err := nextMember(archive, ManifestFile); err != nil {
		return err
	}
	var about Manifest
	if err := json.NewDecoder(io.LimitReader(archive, 1<<20)).Decode(&about); err != nil {
		return err
	}
	if about.Format > Format {
		return store.ErrNewer
	}
	if err := nextMember(archive, snapshotMember); err != nil {
		return err
	}
	if err := d.Amend(func(m *Manifest) { m.Log, m.PlantFile = restoredLog, about.PlantFile }); err != nil {
		return err
	}
	if err := d.Store.Restore(archive); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, zipped) // the checksum comes last
	return err
}

func nextMember(archive *tar.Reader, name string) error {
	header, err := archive.Next()
	if err == nil && header.Name != name {
		return fmt.Errorf("it lacks %s", name)
	}
	return err
}
