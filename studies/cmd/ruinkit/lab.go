package main

import (
	"fmt"
	"os"
	"slices"
	"syscall"

	"example.org/ruin/studies/internal/kernel"
)

func init() {
	register("lab", "Open notebooks in JupyterLab or Notebook, with a working kernel.", &labCommand{})
}

type labCommand struct {
	Args []string `arg:"" optional:"" passthrough:"all" name:"notebook-and-flags" help:"A folder or notebook (default: ./notebooks, or else the current folder), then flags for Jupyter."`
}

// Run becomes Jupyter, which then has the terminal and its signals to itself.
func (c *labCommand) Run() error {
	target := "."
	if info, err := os.Stat("notebooks"); err == nil && info.IsDir() {
		target = "notebooks"
	}
	flags := c.Args
	if len(flags) > 0 && (flags[0] == "" || flags[0][0] != '-') {
		target, flags = flags[0], flags[1:]
	}
	flags = slices.DeleteFunc(flags, func(flag string) bool { return flag == "--" })
	self, err := os.Executable()
	if err != nil {
		return err
	}
	jupyter, choice, err := kernel.Lab(self, target, flags)
	if err != nil {
		return err
	}
	fmt.Println(choice)
	if err := os.Chdir(jupyter.Dir); err != nil {
		return err
	}
	return fmt.Errorf("%s: %w", jupyter.Path, syscall.Exec(jupyter.Path, jupyter.Args, jupyter.Environ()))
}
