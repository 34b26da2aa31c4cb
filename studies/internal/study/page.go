package study

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"example.org/ruin/studies/internal/atomicfile"
	"example.org/ruin/studies/internal/ledger"
)

// Papers returns the study's list of papers, which is kept beside the ledger.
func (h Home) Papers() ([]ledger.Paper, error) {
	return ledger.ReadPapers(filepath.Join(h.records, "papers.json"))
}

// page returns the saved ledger as the Markdown of a file.
func (h Home) page(file string) ([]byte, error) {
	rows, err := ledger.Read(h.Ledger())
	if err != nil {
		return nil, err
	}
	papers, err := h.Papers()
	if err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(filepath.Dir(file))
	if err != nil {
		return nil, err
	}
	root, err := filepath.Rel(folder, h.Root)
	return ledger.Page(rows, papers, filepath.ToSlash(root)), err
}

// WritePage writes the saved ledger as a page. It replaces no other kind of file.
func (h Home) WritePage(ctx context.Context, file string) error {
	unlock, err := h.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if there, _ := os.ReadFile(file); len(there) > 0 && !bytes.HasPrefix(there, []byte(ledger.PageMark)) {
		return fmt.Errorf("%s is in the way, and is not a ledger page: move it, or choose another file", file)
	}
	page, err := h.page(file)
	if err != nil {
		return err
	}
	atomicfile.Sweep(filepath.Dir(file))
	return atomicfile.Write(file, page)
}

// CheckPage returns an error unless a file is the page of the saved ledger.
func (h Home) CheckPage(file string) error {
	page, err := h.page(file)
	if err != nil {
		return err
	}
	there, err := os.ReadFile(file)
	if err == nil && !bytes.Equal(there, page) {
		return fmt.Errorf("%s does not show the saved ledger", file)
	}
	return err
}
