// Package sheets reads and writes a plant as spreadsheets: a workbook, a folder of CSV files, or one table.
// With a profile it reads an ERP's exports as they are, as a plant or as an order book.
// It also reads the workbooks of frePPLe, and hands the other forms of a plant to package plant.
package sheets

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

// Read reads and validates a plant from one file in any form, which the extension of name picks:
// .xlsx, .csv, or one that [plant.Read] takes. A plant that needs a start and names none begins
// at start, or now if that is zero. The warnings tell of all that was passed over or assumed,
// and of what the plant lists to no effect.
// The error is [plant.Faults] for bad input.
func Read(r io.Reader, name string, start time.Time) (p *plant.Plant, warnings []plant.Fault, err error) {
	var u Upload
	if err := u.Add(r, name); err != nil {
		return nil, nil, err
	}
	p, summary, err := u.Plant(start)
	return p, summary.Notes(), err
}

// ReadFolder is like [Read] for a folder with a CSV file for each sheet.
func ReadFolder(dir string, start time.Time) (p *plant.Plant, warnings []plant.Fault, err error) {
	u := Upload{Name: dir}
	if err := u.AddFolder(dir); err != nil {
		return nil, nil, err
	}
	p, summary, err := u.Plant(start)
	return p, summary.Notes(), err
}

// Add reads a file into the upload, which may hold [plant.MaxFileSize] in all. The error is [plant.Faults].
func (u *Upload) Add(r io.Reader, name string) error {
	room := int64(plant.MaxFileSize)
	for _, f := range u.Files {
		room -= int64(len(f.Content))
	}
	var content bytes.Buffer
	var size int64
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
	}
	var err error
	if size <= room {
		content.Grow(int(size) + bytes.MinRead)
		size, err = content.ReadFrom(io.LimitReader(r, room+1))
	}
	if size > room {
		err = fmt.Errorf("the file is larger than %d MB, which is the limit; split the plant, or share operations through products",
			plant.MaxFileSize>>20)
	}
	if err != nil {
		return plant.Faults{{File: name, Message: err.Error()}}
	}
	u.Files = append(u.Files, File{Name: name, Content: content.Bytes()})
	return nil
}

// AddFolder adds the CSV files of a folder. If the upload has a profile, it adds the workbooks too, and the folders inside it.
// The error is [plant.Faults].
func (u *Upload) AddFolder(dir string) error {
	before := len(u.Files)
	if err := u.addFolder(dir); err != nil {
		if _, placed := errors.AsType[plant.Faults](err); !placed {
			err = plant.Faults{{File: dir, Message: err.Error()}}
		}
		return err
	}
	if len(u.Files) == before {
		return plant.Faults{{File: dir, Message: "the folder has no CSV files; add operations.csv, with " + leastColumns + ", or give a profile"}}
	}
	return nil
}

func (u *Upload) addFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	profiled := len(u.Profile.Content) > 0
	for _, entry := range entries {
		switch name := entry.Name(); {
		case err != nil:
			return err
		case name[0] == '.' || name[0] == '~': // office programs and macOS leave such files of their own
		case entry.IsDir() && profiled:
			err = u.addFolder(filepath.Join(dir, name))
		case !entry.IsDir() && (isCSV(name) || profiled && extension(name) == ".xlsx"):
			err = u.addFile(filepath.Join(dir, name))
		}
	}
	return err
}

func (u *Upload) addFile(name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	return u.Add(file, name)
}

// Write writes a plant as one file, in the form that the extension of name picks: .xlsx, .yaml or .json.
func Write(w io.Writer, name string, p *plant.Plant) error {
	if extension(name) != ".xlsx" {
		return plant.Write(w, name, p)
	}
	sheets, err := toSheets(p)
	if err != nil {
		return err
	}
	return spreadsheet.WriteWorkbook(w, sheets)
}

// WriteFolder writes a plant as a CSV file for each sheet, and makes the folder if need be. It replaces files of
// the same names, and refuses a folder that holds another sheet, which would be read as a part of this plant.
func WriteFolder(dir string, p *plant.Plant) error {
	sheets, err := toSheets(p)
	if err != nil {
		return err
	}
	files := map[string][]byte{}
	for _, s := range sheets {
		files[keyOf(s.Name)+".csv"] = s.CSV(table.DateLayout)
	}
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		old := &table.Sheet{Name: strings.TrimSuffix(name, path.Ext(name))}
		if isCSV(name) && kindNamed(old) != nil && files[name] == nil {
			return fmt.Errorf("%s would be read as a part of this plant; remove it, or write to a new folder", filepath.Join(dir, name))
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			return err
		}
	}
	return nil
}
