package testenv

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// A Tree holds the content of each file below a folder, by its path from there.
type Tree map[string]string

// ReadTree reads the files below a folder.
func ReadTree(t testing.TB, root string) Tree {
	t.Helper()
	tree := Tree{}
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(root, path))
		tree[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

// Write puts the files below a folder.
func (tree Tree) Write(t testing.TB, root string) {
	t.Helper()
	for path, content := range tree {
		path = filepath.Join(root, path)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// Changed returns the sorted paths of the files that differ, or that one tree lacks.
func (tree Tree) Changed(other Tree) []string {
	all := Tree{}
	maps.Copy(all, tree)
	maps.Copy(all, other)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(path string) bool {
		a, inOne := tree[path]
		b, inOther := other[path]
		return a == b && inOne == inOther
	})
}
