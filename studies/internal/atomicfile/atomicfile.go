// Package atomicfile replaces files so that a reader, a crash or a full disk
// never finds half of one.
//
// New content goes to a hidden temporary file beside its target and is synced;
// only when every file of a [Batch] is safely on disk is any of them renamed.
package atomicfile

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const tempPrefix = ".ruinkit-tmp-"

// Write replaces one file, creating its folder if need be.
func Write(path string, data []byte) error {
	var b Batch
	b.Write(path, data)
	return b.Commit()
}

// A Batch is a list of changes to files. The zero value is empty.
type Batch struct {
	writes  []write
	removes []string
}

type write struct {
	path, temp string
	data       []byte
}

// Write adds the replacement of a file. A file keeps its permissions, a symbolic
// link is followed, and a file that already has the content is left alone.
func (b *Batch) Write(path string, data []byte) {
	b.writes = append(b.writes, write{path: path, data: data})
}

// Remove adds the removal of a file, which need not exist.
func (b *Batch) Remove(path string) { b.removes = append(b.removes, path) }

// Commit makes the removals and then the replacements, in the order given. If
// any content cannot be stored, it changes no file.
func (b *Batch) Commit() error {
	defer func() {
		for _, w := range b.writes {
			if w.temp != "" {
				os.Remove(w.temp)
			}
		}
	}()
	for i := range b.writes {
		w := &b.writes[i]
		if err := w.stage(); err != nil {
			if inner := (*fs.PathError)(nil); errors.As(err, &inner) && inner.Path == w.temp {
				err = inner.Err
			}
			return fmt.Errorf("cannot write %s: %w", w.path, err)
		}
	}
	for _, path := range b.removes {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, w := range b.writes {
		if w.temp == "" {
			continue
		}
		if err := os.Rename(w.temp, w.path); err != nil {
			return err
		}
	}
	return nil
}

func (w *write) stage() error {
	if target, err := filepath.EvalSymlinks(w.path); err == nil {
		w.path = target
	}
	old, err := os.Stat(w.path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return errors.New("not a regular file")
	}
	if exists && old.Size() == int64(len(w.data)) {
		if data, err := os.ReadFile(w.path); err == nil && bytes.Equal(data, w.data) {
			return nil
		}
	}
	dir := filepath.Dir(w.path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	w.temp = filepath.Join(dir, tempPrefix+rand.Text())
	f, err := os.OpenFile(w.temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer f.Close()
	if exists {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if _, err := f.Write(w.data); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	return f.Close()
}

// Sweep removes the temporary files that a killed process left in a folder. The
// caller holds the [Lock] under which that folder is written.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), tempPrefix) {
			os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}
