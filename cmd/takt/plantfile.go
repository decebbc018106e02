package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"takt/ingest/sheets"
	"takt/internal/analysis/report"
	"takt/twin/plant"
)

// plantFlags say how to read a PLANT argument.
type plantFlags struct {
	format  string
	profile string
	lines   int
	start   time.Time // of a plant that needs a start and names none; zero means now
}

func (f *plantFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.format, "format", "", "the plant's form where its name does not tell: json, yaml, xlsx, csv, fjs or flowshop")
	cmd.Flags().IntVar(&f.lines, "lines", 1, "number of identical lines for --format flowshop")
	addProfileFlag(cmd, &f.profile)
}

func addProfileFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "profile", "", "a `file` that says which file, sheet and column of an export means what")
}

// load reads a plant in any form, and prints its warnings to stderr. The path - means standard input.
func (f *plantFlags) load(cmd *cobra.Command, path string) (*plant.Plant, error) {
	p, warnings, err := f.read(cmd, path)
	printWarnings(cmd, warnings)
	return p, err
}

func printWarnings(cmd *cobra.Command, warnings []plant.Fault) {
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", w)
	}
}

func (f *plantFlags) read(cmd *cobra.Command, path string) (*plant.Plant, []plant.Fault, error) {
	switch {
	case !slices.Contains([]string{"", "json", "yaml", "xlsx", "csv", "fjs", "flowshop"}, f.format):
		return nil, nil, usageError("no format %q; use json, yaml, xlsx, csv, fjs or flowshop", f.format)
	case f.format == "flowshop" && f.lines < 1:
		return nil, nil, usageError("--lines must be 1 or more")
	case f.format != "flowshop" && f.lines > 1:
		return nil, nil, usageError("--lines goes with --format flowshop")
	}
	if f.format == "flowshop" {
		file, err := openInput(cmd, path)
		if err != nil {
			return nil, nil, err
		}
		defer file.Close()
		p, err := plant.ReadFlowShop(file, path, f.lines)
		return p, nil, err
	}
	upload, err := openUpload(cmd, f.profile, path)
	if err != nil {
		return nil, nil, err
	}
	if isFolder(path) {
		upload.Name = path
	} else if f.format != "" {
		upload.Files[0].Name += "." + f.format // by its extension, the reader picks the form
	}
	upload.Objectives = objectivesAsked(cmd)
	p, summary, err := upload.Plant(f.start)
	if err == nil {
		p.Objectives = summary.Objectives // the command applies its own; they only decide the warnings
	}
	warnings := summary.Notes()
	faults, _ := errors.AsType[plant.Faults](err)
	for _, list := range [][]plant.Fault{warnings, faults} {
		for i := range list {
			if list[i].File == path+"."+f.format {
				list[i].File = path
			}
		}
	}
	return p, warnings, err
}

// objectivesAsked returns those of a command's --objective, if it has that flag.
func objectivesAsked(cmd *cobra.Command) []plant.Objective {
	names, _ := cmd.Flags().GetStringSlice("objective")
	if name, _ := cmd.Flags().GetString("objective"); name != "" {
		names = []string{name}
	}
	return objectivesOf(names)
}

// openUpload reads files and folders, and the profile if there is one. The path - means standard input.
func openUpload(cmd *cobra.Command, profile string, paths ...string) (u sheets.Upload, err error) {
	add := func(u *sheets.Upload, path string) error {
		file, err := openInput(cmd, path)
		if err != nil {
			return err
		}
		defer file.Close()
		return u.Add(file, path)
	}
	if profile != "" {
		var own sheets.Upload
		if err := add(&own, profile); err != nil {
			return u, err
		}
		if u.Profile = own.Files[0]; len(u.Profile.Content) == 0 {
			return u, plant.Faults{{File: profile, Message: "the profile is empty; give it tables, or leave out --profile"}}
		}
	}
	for _, path := range paths {
		if isFolder(path) {
			err = u.AddFolder(path)
		} else {
			err = add(&u, path)
		}
		if err != nil {
			return u, err
		}
	}
	return u, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// inFile names the file in the faults of err, if it has any, and returns err.
func inFile(path string, err error) error {
	faults, _ := errors.AsType[plant.Faults](err)
	for i := range faults {
		faults[i].File = path
	}
	return err
}

// loadWithSchedule reads a plant and a schedule for it. A plant that names no start takes the schedule's.
func (f *plantFlags) loadWithSchedule(cmd *cobra.Command, plantPath, schedulePath string) (*plant.Plant, *plant.Schedule, error) {
	p, s, warnings, err := f.readWithSchedule(cmd, plantPath, schedulePath)
	printWarnings(cmd, warnings)
	return p, s, err
}

func (f *plantFlags) readWithSchedule(
	cmd *cobra.Command, plantPath, schedulePath string,
) (*plant.Plant, *plant.Schedule, []plant.Fault, error) {
	text, readErr := f.scheduleText(cmd, schedulePath)
	p, warnings, err := f.read(cmd, plantPath)
	if err = cmp.Or(err, readErr); err != nil {
		return nil, nil, warnings, err
	}
	s, err := plant.ReadSchedule(bytes.NewReader(text), schedulePath, p)
	return p, s, warnings, err
}

// scheduleText reads a schedule file, and notes its start for the plant that is read next.
func (f *plantFlags) scheduleText(cmd *cobra.Command, path string) ([]byte, error) {
	if form, err := report.FormOf(path); err == nil && form.Name != "json" {
		const message = "takt reads a schedule only as JSON; write one with takt solve PLANT --out FILE.json"
		return nil, plant.Faults{{File: path, Message: message}}
	}
	file, err := openInput(cmd, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := plant.ReadText(file)
	if err != nil {
		return nil, plant.Faults{{File: path, Message: err.Error()}}
	}
	var head struct{ Start time.Time }
	if json.Unmarshal(text, &head) == nil { // ReadSchedule tells what is wrong otherwise
		f.start = head.Start
	}
	return text, nil
}

// openInput opens a file, or standard input for -. Its error is a [plant.Faults].
func openInput(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	file, err := os.Open(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, plant.Faults{{File: path, Message: cause.Err.Error() + "; check the path"}}
	}
	return file, err
}
