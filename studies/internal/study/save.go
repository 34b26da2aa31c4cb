package study

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.org/ruin/studies/internal/atomicfile"
	"example.org/ruin/studies/internal/ledger"
	"example.org/ruin/studies/internal/notebook"
)

// Save writes a result's notebook, figures and rows of the ledger, and leaves
// those of other notebooks alone. Nothing changes unless all of it can be stored.
func (h Home) Save(ctx context.Context, r *Result) error {
	data, err := r.Notebook.Bytes()
	if err != nil {
		return fmt.Errorf("%s: %w", r.Path, err)
	}
	unlock, err := h.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()

	file, path, folder := filepath.Join(h.Notebooks, filepath.Base(r.Path)), h.path(r.Path), h.Figures(r.Name())
	if err := r.mayReplace(file, data); err != nil {
		return err
	}
	rows, err := ledger.Read(h.Ledger())
	if err != nil {
		return err
	}
	old, err := readIndex(folder)
	if err != nil {
		return err
	}
	owners := []string{old.Notebook}
	for _, row := range ledger.Of(rows, r.Name()) {
		owners = append(owners, row.Path)
	}
	for _, owner := range owners {
		if owner != "" && owner != path && h.Has(owner) {
			return sameName(owner, path)
		}
	}

	var b atomicfile.Batch
	if err := replaceFigures(&b, folder, old, path, r.Figures); err != nil {
		return err
	}
	checks := slices.Clone(r.Checks)
	for i := range checks {
		checks[i].Path = path
	}
	if len(rows)+len(checks) > 0 {
		if err := h.writeLedger(&b, ledger.Replace(rows, r.Name(), checks)); err != nil {
			return err
		}
	}
	b.Write(file, data)
	defer removeEmpty(folder)
	return b.Commit()
}

// mayReplace refuses to overwrite work: the notebook itself if it was edited
// during the run, or another folder's notebook that no run wrote.
func (r *Result) mayReplace(file string, data []byte) error {
	inPlace := Same(filepath.Dir(file), filepath.Dir(r.Path))
	there, err := notebook.ReadFile(file)
	switch {
	case bytes.Equal(there, r.source) || bytes.Equal(there, data) || !inPlace && !exists(file):
		return nil
	case inPlace:
		return fmt.Errorf("%s changed while it ran, and is left as it is: run it again", r.Path)
	case err != nil:
		return err
	}
	if nb, err := notebook.Parse(there); err != nil || recordOf(nb).Code != digest(nb) {
		return fmt.Errorf("%s is in the way, and is not as ruinkit wrote it: move it, or choose another folder", file)
	}
	return nil
}

// Prune drops the rows and figures of notebooks that no longer exist.
func (h Home) Prune(ctx context.Context) error {
	unlock, err := h.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	rows, err := ledger.Read(h.Ledger())
	if err != nil {
		return err
	}
	var b atomicfile.Batch
	if kept := slices.DeleteFunc(slices.Clone(rows), func(r ledger.Row) bool { return !h.Has(r.Path) }); len(kept) < len(rows) {
		if err := h.writeLedger(&b, kept); err != nil {
			return err
		}
	}
	for _, folder := range h.figureFolders() {
		// A folder whose index cannot be read holds nothing that is known to be the runner's.
		if old, err := readIndex(folder); err == nil && old.Notebook != "" && !h.Has(old.Notebook) {
			if err := replaceFigures(&b, folder, old, "", nil); err != nil {
				return err
			}
			defer removeEmpty(folder)
		}
	}
	return b.Commit()
}

// Orphans returns an error that names the notebooks whose results [Home.Prune]
// would drop, or nil.
func (h Home) Orphans() error {
	rows, err := ledger.Read(h.Ledger())
	if err != nil {
		return err
	}
	var paths []string
	for _, row := range rows {
		paths = append(paths, row.Path)
	}
	for _, folder := range h.figureFolders() {
		if x, err := readIndex(folder); err == nil && x.Notebook != "" {
			paths = append(paths, x.Notebook)
		}
	}
	slices.Sort(paths)
	if paths = slices.DeleteFunc(slices.Compact(paths), h.Has); len(paths) > 0 {
		return fmt.Errorf("checks or figures are saved for notebooks that are gone: %s", strings.Join(paths, ", "))
	}
	return nil
}

// lock takes the home's lock and clears what a killed run left behind.
func (h Home) lock(ctx context.Context) (unlock func(), err error) {
	if unlock, err = atomicfile.Lock(ctx, h.Root); err == nil {
		for _, dir := range append(h.figureFolders(), h.Notebooks, h.records) {
			atomicfile.Sweep(dir)
		}
	}
	return unlock, err
}

func (h Home) figureFolders() (folders []string) {
	entries, _ := os.ReadDir(h.Figures(""))
	for _, e := range entries {
		if e.IsDir() {
			folders = append(folders, h.Figures(e.Name()))
		}
	}
	return folders
}

func (h Home) writeLedger(b *atomicfile.Batch, rows []ledger.Row) error {
	data, err := ledger.Encode(rows)
	b.Write(h.Ledger(), data)
	return err
}

// removeEmpty removes a folder of figures that holds nothing.
func removeEmpty(folder string) {
	if info, err := os.Lstat(folder); err == nil && info.IsDir() {
		os.Remove(folder)
	}
}
