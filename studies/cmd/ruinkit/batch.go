package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"example.org/ruin/studies/internal/notebook"
	"example.org/ruin/studies/internal/study"
)

// batch holds the arguments of the commands that run notebooks.
type batch struct {
	Notebooks []string      `arg:"" optional:"" name:"notebook" help:"Notebook files, folders or names (default: ./notebooks, or else the current folder)."`
	Jobs      int           `short:"j" placeholder:"N" help:"Notebooks to run side by side (default: one for each core, at most 4)."`
	Timeout   time.Duration `default:"10m" help:"Limit for one cell; 0 means none."`
}

// Validate is called by kong.
func (b *batch) Validate() error {
	if b.Jobs < 0 || b.Timeout < 0 {
		return errors.New("--jobs and --timeout cannot be negative")
	}
	return nil
}

var errInterrupted = errors.New("interrupted")

// A job works on the notebook with the given index, and returns a few words on
// what it did.
type job func(index int, opts study.Options) (summary string, err error)

// each does the job for all the notebooks, side by side, and shows their
// progress and their errors. One that fails does not stop the others.
func (b *batch) each(ctx context.Context, paths []string, do job) error {
	jobs := b.Jobs
	if jobs == 0 {
		jobs = min(runtime.GOMAXPROCS(0), 4) // each job's linker needs a few hundred MiB
	}
	var group errgroup.Group
	group.SetLimit(jobs)
	board := newBoard(os.Stderr, paths)
	failed := make([]bool, len(paths))
	for i, path := range paths {
		group.Go(func() error {
			if ctx.Err() != nil {
				return nil
			}
			start := time.Now()
			board.start(i)
			summary, err := do(i, study.Options{Timeout: b.Timeout, Progress: func(s string) { board.update(i, s) }})
			if failed[i] = err != nil; failed[i] && ctx.Err() != nil {
				err = fmt.Errorf("%s: %w", path, errInterrupted)
			}
			board.finish(i, summary, time.Since(start), err)
			return nil
		})
	}
	_ = group.Wait() // no job returns an error
	if ctx.Err() != nil {
		return errInterrupted
	}
	var names []string
	for i, path := range paths {
		if failed[i] {
			names = append(names, notebook.Name(path))
		}
	}
	if len(names) > 0 && len(paths) == 1 {
		return fmt.Errorf("%s failed", names[0])
	} else if len(names) > 0 {
		return fmt.Errorf("%d of %s failed: %s", len(names), plural(len(paths), "notebook"), strings.Join(names, ", "))
	}
	return nil
}

func homeOf(path string) study.Home { return study.HomeOf(filepath.Dir(path)) }

func homesOf(paths []string) (homes []study.Home) {
	for _, path := range paths {
		homes = append(homes, homeOf(path))
	}
	return homes
}

// onePage refuses --page for notebooks that have several ledgers.
func onePage(page string, homes []study.Home) error {
	if page != "" && len(slices.Compact(slices.Clone(homes))) > 1 {
		return errors.New("--page needs the notebooks of one folder")
	}
	return nil
}

func contents(r *study.Result) string {
	return plural(len(r.Figures), "figure") + ", " + plural(len(r.Checks), "check")
}

// near shortens a path below the current folder.
func near(path string) string {
	cwd, _ := os.Getwd()
	if rel, err := filepath.Rel(cwd, path); err == nil && filepath.IsLocal(rel) {
		return rel
	}
	return path
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
