package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"takt/simulators/generate"
	"takt/twin/plant"
)

// generateFlags give the size of a plant, and where it goes.
type generateFlags struct {
	generate.Options
	base, out string
}

func newGenerate() *cobra.Command {
	var f generateFlags
	cmd := &cobra.Command{
		Use:   "generate KIND",
		Short: "Draw a plant from a seed and a size",
		Long: `Draw a plant from a seed and a size. Five kinds follow the recipe of a paper.

  KIND       What it is                                    Default size
  molds      presses and assembly that share molds         12 orders, 3 sites of 2 presses
  windows    enterprises that offer idle windows           6 orders, 10 sites
  services   units that each offer one type of service     10 orders, 3 sites of up to 5 machines, 2 services
  lines      identical blocking lines                      50 orders, 2 lines of 10 machines
  workers    job shops with workers and setups             10 orders, 2 sites of 6 machines
  mixed      molds, workers, shifts, transport, due dates  40 orders of 3 operations, 3 sites of 5 machines
  molder     crews, pallets, ovens, cavities, materials    120 orders, 2 sites of 6 presses`,
		Example: `  takt generate mixed --out plant.yaml
  takt generate lines --orders 100 --machines 20 --sites 3 --seed 7 > lines.json
  takt generate workers --base mk01.fjs --split`,
		Args: cobra.ExactArgs(1), ValidArgs: generate.Kinds(),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Uint64Var(&f.Seed, "seed", 1, "seed of the random choices")
	flags.IntVar(&f.Orders, "orders", 0, "number of orders")
	flags.IntVar(&f.Sites, "sites", 0, "number of sites or lines")
	flags.IntVar(&f.Machines, "machines", 0, "number of machines a site")
	flags.IntVar(&f.Services, "services", 0, "number of service types")
	flags.IntVar(&f.Mk, "mk", 0, "for workers and services: draw a base shop with the dimensions of Brandimarte's instance 1 to 15")
	flags.StringVar(&f.base, "base", "", "for workers and services: take the base shop from this .fjs file")
	flags.BoolVar(&f.Split, "split", false, "for workers: deal the base shop's machines out to the sites, and do not copy them")
	flags.BoolVar(&f.Tight, "tight", false, "for windows: draw so few and so short windows that many plans do not fit")
	flags.StringVarP(&f.out, "out", "o", "",
		"write the plant to this .json, .yaml or .xlsx file, or DIR/ of CSV files (default: JSON to stdout)")
	return cmd
}

func (f *generateFlags) run(cmd *cobra.Command, kind string) (err error) {
	if f.base != "" {
		if f.Base, err = new(plantFlags).load(cmd, f.base); err != nil {
			return err
		}
	}
	p, err := generate.Plant(kind, f.Options)
	if err != nil {
		return usageError("%w", err)
	}
	if f.out == "" {
		return plant.Write(cmd.OutOrStdout(), "plant.json", p)
	}
	write, err := plantWriter(f.out)
	if err != nil {
		return err
	}
	if err := write(p); err != nil {
		return err
	}
	if wantsJSON(cmd) {
		return printJSON(cmd, map[string]string{"out": f.out, "name": p.Name})
	}
	fmt.Fprintln(cmd.OutOrStdout(), "Wrote", f.out)
	return nil
}
