package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"example.org/ruin/studies/internal/atomicfile"
)

// indexFile lists the figures that the runner made in a folder. It replaces and
// removes no others.
const indexFile = ".ruinkit.json"

type index struct {
	Notebook string   `json:"notebook"` // the path, as in the ledger
	Figures  []string `json:"figures"`
}

var extensions = [...]string{".svg", ".pdf", ".png", ".csv"}

// forms returns the figure's content for each of the extensions.
func (f Figure) forms() [len(extensions)][]byte {
	return [...][]byte{[]byte(f.SVG), f.PDF, f.PNG, []byte(f.CSV)}
}

func readFigure(folder, name string) (f Figure, err error) {
	if !isFileName(name) {
		return f, fs.ErrInvalid
	}
	var forms [len(extensions)][]byte
	for i, ext := range extensions {
		if forms[i], err = os.ReadFile(filepath.Join(folder, name+ext)); err != nil {
			return f, err
		}
	}
	f.Name, f.SVG, f.PDF, f.PNG, f.CSV = name, string(forms[0]), forms[1], forms[2], string(forms[3])
	return f, nil
}

func readIndex(folder string) (x index, err error) {
	path := filepath.Join(folder, indexFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return x, nil
	} else if err != nil {
		return x, err
	}
	if json.Unmarshal(data, &x) != nil || x.Notebook == "" || slices.ContainsFunc(x.Figures, func(name string) bool { return !isFileName(name) }) {
		return x, fmt.Errorf("%s is damaged: restore it, or move its folder away", path)
	}
	return x, nil
}

// SavedFigures returns the names of the figures that runs of a notebook saved.
func (h Home) SavedFigures(name string) ([]string, error) {
	x, err := readIndex(h.Figures(name))
	return x.Figures, err
}

// replaceFigures adds to the batch the changes that turn the figures listed in
// old into the given ones. Stale files go first and the index is written before
// the new ones, so that at any moment it lists every file that the runner made.
func replaceFigures(b *atomicfile.Batch, folder string, old index, path string, figures []Figure) error {
	fresh := index{Notebook: path}
	for _, f := range figures {
		fresh.Figures = append(fresh.Figures, f.Name)
	}
	for _, name := range old.Figures {
		if !slices.Contains(fresh.Figures, name) {
			for _, ext := range extensions {
				b.Remove(filepath.Join(folder, name+ext))
			}
		}
	}
	if len(figures) == 0 {
		b.Remove(filepath.Join(folder, indexFile))
		return nil
	}
	data, err := json.MarshalIndent(fresh, "", "  ")
	if err != nil {
		return err
	}
	b.Write(filepath.Join(folder, indexFile), append(data, '\n'))
	for _, f := range figures {
		for i, content := range f.forms() {
			file := filepath.Join(folder, f.Name+extensions[i])
			if !slices.Contains(old.Figures, f.Name) {
				if there, err := os.ReadFile(file); err == nil && !bytes.Equal(there, content) {
					return fmt.Errorf("%s is in the way of figure %q, and ruinkit did not make it: move it, or rename the figure", file, f.Name)
				}
			}
			b.Write(file, content)
		}
	}
	return nil
}
