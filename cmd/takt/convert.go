package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"takt/ingest/sheets"
	"takt/twin/plant"
)

func newConvert() *cobra.Command {
	var source plantFlags
	var out string
	cmd := &cobra.Command{
		Use:   "convert PLANT --out FILE",
		Short: "Write a plant as JSON, YAML, a workbook or CSV files",
		Example: `  takt convert plant.yaml --out plant.xlsx
  takt convert plant.xlsx --out plant/
  takt convert ta001.txt --format flowshop --lines 2 --out lines.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if sameFile(out, args[0]) {
				return usageError("--out %s is the plant itself, and writing it would lose its comments and layout; choose another name", out)
			}
			write, err := plantWriter(out)
			if err != nil {
				return err
			}
			p, warnings, err := source.read(cmd, args[0])
			printWarnings(cmd, warnings)
			if err != nil {
				return err
			}
			if err := write(p); err != nil {
				return err
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, map[string]any{"out": out, "warnings": neverNull(warnings)})
			}
			fmt.Fprintln(cmd.OutOrStdout(), "Wrote", out)
			return nil
		},
	}
	source.add(cmd)
	cmd.Flags().StringVarP(&out, "out", "o", "", "the file to write: .json, .yaml or .xlsx, or DIR/ for CSV files")
	_ = cmd.MarkFlagRequired("out") // it fails only for a flag that does not exist
	return cmd
}

// plantWriter returns what writes a plant in the form that a path asks for.
func plantWriter(path string) (func(*plant.Plant) error, error) {
	if isFolder(path) || path != "" && os.IsPathSeparator(path[len(path)-1]) {
		return func(p *plant.Plant) error { return sheets.WriteFolder(path, p) }, nil
	}
	if !slices.Contains([]string{".json", ".yaml", ".yml", ".xlsx"}, strings.ToLower(filepath.Ext(path))) {
		return nil, usageError("--out %s: the name must end in .json, .yaml or .xlsx, or in / for a folder of CSV files", path)
	}
	return func(p *plant.Plant) error {
		var file bytes.Buffer // whole before the old file is touched
		if err := sheets.Write(&file, path, p); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return os.WriteFile(path, file.Bytes(), 0o666)
	}, nil
}
