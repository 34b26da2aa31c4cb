package atomicfile

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func TestWriteKeepsModeAndLinks(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "a b", "target"), filepath.Join(dir, "link")
	must(t, Write(target, []byte("old")))
	must(t, os.Chmod(target, 0o600))
	must(t, os.Symlink(target, link))
	must(t, Write(link, []byte("new")))
	before, err := os.Stat(target)
	must(t, err)
	if got := content(t, target); got != "new" || before.Mode().Perm() != 0o600 {
		t.Errorf("target holds %q with mode %v", got, before.Mode())
	}
	must(t, Write(link, []byte("new")))
	if after, _ := os.Stat(target); !os.SameFile(before, after) {
		t.Error("a file with the same content was replaced")
	}
}

// A limit on the size of files makes a write fail half-way, as a full disk does.
func TestFullDiskChangesNothing(t *testing.T) {
	dir := t.TempDir()
	var b Batch
	for _, name := range []string{"small", "large", "stale"} {
		must(t, Write(filepath.Join(dir, name), []byte("old")))
	}
	b.Remove(filepath.Join(dir, "stale"))
	b.Write(filepath.Join(dir, "small"), []byte("new"))
	b.Write(filepath.Join(dir, "large"), make([]byte, 2<<20))

	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	err := b.Commit()
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))

	if err == nil || !strings.Contains(err.Error(), "large") || strings.Contains(err.Error(), tempPrefix) {
		t.Errorf("error %v should name the target", err)
	}
	entries, _ := os.ReadDir(dir)
	if len(entries) != 3 {
		t.Errorf("folder holds %v", entries)
	}
	for _, e := range entries {
		if got := content(t, filepath.Join(dir, e.Name())); got != "old" {
			t.Errorf("%s holds %.10q", e.Name(), got)
		}
	}
}

func TestSweep(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, tempPrefix+"X"), nil, 0o666))
	must(t, os.WriteFile(filepath.Join(dir, ".mine"), nil, 0o666))
	Sweep(dir)
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || entries[0].Name() != ".mine" {
		t.Errorf("folder holds %v", entries)
	}
}

func TestLockExcludes(t *testing.T) {
	dir := t.TempDir()
	unlock, err := Lock(t.Context(), dir)
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := Lock(ctx, dir); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a second lock gave %v", err)
	}
	unlock()
	unlock, err = Lock(t.Context(), dir)
	must(t, err)
	unlock()
}
