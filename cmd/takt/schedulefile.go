package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"takt/internal/analysis/report"
	"takt/twin/plant"
)

// scheduleFlags say where a command's schedule goes.
type scheduleFlags struct{ out string }

func (f *scheduleFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "write the schedule to this .json, .csv, .xlsx, .svg or .html file")
}

// check finds out ahead of a search whether its result will have a place, and one that is not the plant's own file.
func (f *scheduleFlags) check(plantPath string) error {
	if f.out == "" {
		return nil
	}
	if _, err := report.FormOf(f.out); err != nil {
		return exitError{exitUsage, err}
	}
	if sameFile(f.out, plantPath) {
		return usageError("--out %s would overwrite the plant with its schedule; choose another name", f.out)
	}
	if !isFolder(filepath.Dir(f.out)) {
		return fmt.Errorf("%s: there is no folder %s; make it, or choose another --out", f.out, filepath.Dir(f.out))
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// write prints a schedule as JSON or else in words, and saves it. Unscheduled orders give the command their exit status.
func (f *scheduleFlags) write(cmd *cobra.Command, p *plant.Plant, s *plant.Schedule, words string) error {
	text := []byte(words)
	if wantsJSON(cmd) {
		data, err := s.MarshalJSON()
		if err != nil {
			return err
		}
		text = append(data, '\n')
	}
	if _, err := cmd.OutOrStdout().Write(text); err != nil {
		return err
	}
	if f.out != "" {
		if err := report.WriteFile(f.out, p, s); err != nil {
			return err
		}
	}
	if len(s.Unscheduled) > 0 {
		return exitError{status: exitUnscheduled}
	}
	return nil
}
