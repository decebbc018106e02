// Package sheets reads and writes a plant as spreadsheets: a workbook, a folder of CSV files, or one table.
// It also reads the workbooks of frePPLe, and hands the other forms of a plant to package plant.
package sheets

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

// zipMark is how an .xlsx file begins.
const zipMark = "PK\x03\x04"

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func isCSV(name string) bool { return extension(name) == ".csv" || extension(name) == ".tsv" }

func fileFault(name string, err error) error { return plant.Faults{{File: name, Message: err.Error()}} }

// Read reads and validates a plant from one file in any form, which the extension of name picks:
// .xlsx, .csv, or one that [plant.Read] takes. A plant that needs a start and names none begins
// at start, or now if that is zero. The warnings tell of all that was passed over or assumed,
// and of what the plant lists to no effect.
// The error is [plant.Faults] for bad input.
func Read(r io.Reader, name string, start time.Time) (p *plant.Plant, warnings []plant.Fault, err error) {
	return read(name, start, func(start time.Time, report *table.Report) (*plant.Plant, error) {
		var sheets []*table.Sheet
		var err error
		switch ext := extension(name); {
		case slices.Contains([]string{".json", ".yaml", ".yml", ".fjs"}, ext):
			return plant.ReadAt(r, name, start)
		case isCSV(name):
			sheets = make([]*table.Sheet, 1)
			sheets[0], err = table.ReadCSV(r, name, &table.Budget{})
		case ext == ".txt":
			return readPlainText(r, name, start, report)
		default:
			buffered := bufio.NewReader(r)
			if head, _ := buffered.Peek(len(zipMark)); string(head) != zipMark && !strings.HasPrefix(ext, ".xls") {
				return plant.ReadAt(buffered, name, start)
			}
			sheets, err = readWorkbook(buffered, name)
		}
		if err != nil {
			return nil, fileFault(name, err)
		}
		return fromSheets(sheets, name, start, report), nil
	})
}

// readPlainText reads a .txt file: as a table if it has the header of one, since Excel saves Unicode text under that name.
func readPlainText(r io.Reader, name string, start time.Time, report *table.Report) (*plant.Plant, error) {
	text, err := plant.ReadText(r)
	if err != nil {
		return nil, fileFault(name, err)
	}
	sheet, err := table.ReadCSV(bytes.NewReader(text), name, &table.Budget{})
	if err != nil || operations.lacks(operations.open(sheet, report)) > 1 {
		return plant.ReadAt(bytes.NewReader(text), name, start)
	}
	return fromSheets([]*table.Sheet{sheet}, name, start, report), nil
}

func readWorkbook(r io.Reader, name string) ([]*table.Sheet, error) {
	data, err := io.ReadAll(io.LimitReader(r, plant.MaxFileSize+1))
	switch {
	case err != nil || len(data) == 0:
		return nil, err
	case len(data) > plant.MaxFileSize:
		return nil, fmt.Errorf("the file is larger than %d MB, which is the limit; split the plant", plant.MaxFileSize>>20)
	}
	return table.ReadWorkbook(data, name)
}

// ReadFolder is like [Read] for a folder with a CSV file for each sheet.
func ReadFolder(dir string, start time.Time) (p *plant.Plant, warnings []plant.Fault, err error) {
	return read(dir, start, func(start time.Time, report *table.Report) (*plant.Plant, error) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, fileFault(dir, err)
		}
		var sheets []*table.Sheet
		var budget table.Budget
		for _, entry := range entries {
			// Office programs and macOS leave files of their own that begin with ~$ or a dot.
			if name := entry.Name(); isCSV(name) && !entry.IsDir() && name[0] != '.' && name[0] != '~' {
				sheet, err := readCSVFile(filepath.Join(dir, name), &budget)
				if err != nil {
					return nil, fileFault(filepath.Join(dir, name), err)
				}
				if len(sheet.Lines) == 0 {
					report.Warn(sheet.Fault(0, 0, "", "the file is empty; if it should not be, export it again"))
				}
				sheets = append(sheets, sheet)
			}
		}
		if len(sheets) == 0 {
			return nil, plant.Faults{{File: dir, Message: "the folder has no CSV files; add operations.csv, with " + leastColumns}}
		}
		return fromSheets(sheets, dir, start, report), nil
	})
}

func readCSVFile(name string, budget *table.Budget) (*table.Sheet, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return table.ReadCSV(file, name, budget)
}

// read runs one way to load a plant, and sorts out its faults and warnings.
func read(name string, start time.Time, load func(time.Time, *table.Report) (*plant.Plant, error)) (*plant.Plant, []plant.Fault, error) {
	now := start.IsZero()
	if now {
		start = time.Now().Truncate(time.Minute)
	}
	var report table.Report
	p, err := load(start, &report)
	if err == nil && len(report.Faults) > 0 {
		err = report.Faults
	}
	if err != nil {
		return nil, report.Warnings, err
	}
	if now && p.Start.Equal(start) {
		const message = "the plant names no start, so it starts now; give it one for a plan that does not depend on when it is made"
		report.Warn(plant.Fault{File: name, Message: message})
	}
	for _, message := range doubts(p) {
		report.Warn(plant.Fault{File: name, Message: message})
	}
	return p, report.Warnings, nil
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
		if isCSV(name) && kindOf(old) != nil && files[name] == nil {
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
