package study

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"example.org/ruin/internal/wire"
	"example.org/ruin/studies/internal/ledger"
	"example.org/ruin/studies/internal/notebook"
	"example.org/ruin/studies/internal/testenv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// newHome returns a module with empty notebooks.
func newHome(t *testing.T, files ...string) Home {
	root := filepath.Join(t.TempDir(), "my study")
	tree := testenv.Tree{"go.mod": "module m\n"}
	empty, err := notebook.New().Bytes()
	must(t, err)
	for _, file := range files {
		tree["notebooks/"+file] = string(empty)
	}
	tree.Write(t, root)
	return HomeOf(filepath.Join(root, "notebooks"))
}

// made returns a result in whose every file the text stands.
func made(t *testing.T, h Home, file, text string, figures ...string) *Result {
	r := &Result{Path: filepath.Join(h.Notebooks, file), Notebook: notebook.New(&notebook.Cell{Type: notebook.Markdown, Source: text})}
	var err error
	r.source, err = os.ReadFile(r.Path)
	must(t, err)
	r.Checks = []ledger.Row{{Check: wire.Check{Claim: text, Verdict: wire.Reproduced}, Notebook: r.Name()}}
	for _, name := range figures {
		r.Figures = append(r.Figures, Figure{name, wire.Files{SVG: text, PDF: []byte(text), PNG: []byte(text), CSV: text}})
	}
	return r
}

func TestStaleFiguresGoAndOtherFilesStay(t *testing.T) {
	h := newHome(t, "1-a.ipynb", "2-b.ipynb")
	testenv.Tree{"figures/a/mine.png": "mine", "figures/b/notes.txt": "mine"}.Write(t, h.Root)
	must(t, h.Save(t.Context(), made(t, h, "1-a.ipynb", "x", "kept", "stale")))
	must(t, h.Save(t.Context(), made(t, h, "2-b.ipynb", "x", "f")))
	before := testenv.ReadTree(t, h.Root)
	must(t, h.Save(t.Context(), made(t, h, "1-a.ipynb", "x", "kept")))
	must(t, h.Orphans())
	must(t, os.Remove(filepath.Join(h.Notebooks, "2-b.ipynb")))
	refused(t, h.Orphans(), "notebooks/2-b.ipynb")
	must(t, h.Prune(t.Context()))
	must(t, h.Orphans())
	want := strings.Fields(`figures/a/.ruinkit.json figures/a/stale.csv figures/a/stale.pdf figures/a/stale.png figures/a/stale.svg
		figures/b/.ruinkit.json figures/b/f.csv figures/b/f.pdf figures/b/f.png figures/b/f.svg notebooks/2-b.ipynb studies/ledger.json`)
	if got := before.Changed(testenv.ReadTree(t, h.Root)); !slices.Equal(got, want) {
		t.Errorf("changed %q", got)
	}
}

func TestSaveOverwritesNoWork(t *testing.T) {
	for want, meanwhile := range map[string]testenv.Tree{
		"changed while it ran":     {"notebooks/1-a.ipynb": "edited"},
		"ruinkit did not make it":  {"figures/a/f.png": "mine"},
		"is not a ledger":          {"studies/ledger.json": `[{"account":"cash"}]`},
		".ruinkit.json is damaged": {"figures/a/.ruinkit.json": `{"notebook":"n","figures":["../../go"]}`},
		"have the same name":       {"figures/a/.ruinkit.json": `{"notebook":"notebooks/2-a.ipynb"}`, "notebooks/2-a.ipynb": ""},
	} {
		h := newHome(t, "1-a.ipynb")
		r := made(t, h, "1-a.ipynb", "x", "f")
		meanwhile.Write(t, h.Root)
		before := testenv.ReadTree(t, h.Root)
		refused(t, h.Save(t.Context(), r), want)
		if changed := before.Changed(testenv.ReadTree(t, h.Root)); len(changed) > 0 {
			t.Errorf("%s: changed %q", want, changed)
		}
	}
	h := newHome(t, "1-a.ipynb")
	testenv.Tree{"other/1-a.ipynb": "mine", "page.md": "mine"}.Write(t, h.Root)
	refused(t, HomeOf(filepath.Join(h.Root, "other")).Save(t.Context(), made(t, h, "1-a.ipynb", "x")), "is in the way")
	refused(t, h.WritePage(t.Context(), filepath.Join(h.Root, "page.md")), "is in the way")
}

func TestOverlappingSavesLoseNoRows(t *testing.T) {
	var files []string
	for i := range 12 {
		files = append(files, fmt.Sprintf("%d-n%[1]d.ipynb", i))
	}
	h := newHome(t, files...)
	var group sync.WaitGroup
	for _, file := range files {
		r := made(t, h, file, file, "f")
		group.Go(func() {
			if err := h.Save(t.Context(), r); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	rows, err := ledger.Read(h.Ledger())
	must(t, err)
	if !slices.EqualFunc(rows, files, func(r ledger.Row, file string) bool { return r.Claim == file }) {
		t.Errorf("got %v", rows)
	}
}

// A limit on the size of files fails the last write half-way, as a full disk does.
func TestFullDiskChangesNothing(t *testing.T) {
	h := newHome(t, "a.ipynb")
	must(t, h.Save(t.Context(), made(t, h, "a.ipynb", "old", "f", "stale")))
	before, r := testenv.ReadTree(t, h.Root), made(t, h, "a.ipynb", "new", "f", "g")
	r.Notebook.Cells[0].Source = strings.Repeat("x", 2<<20)
	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	err := h.Save(t.Context(), r)
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
	refused(t, err, "a.ipynb")
	if changed := before.Changed(testenv.ReadTree(t, h.Root)); len(changed) > 0 {
		t.Errorf("changed %q", changed)
	}
}

// A process that saves two results in turn is killed at random moments.
func TestKillLeavesWholeFiles(t *testing.T) {
	const variable = "RUINKIT_TEST_SAVER"
	save := func(h Home, version int) {
		must(t, h.Save(t.Context(), made(t, h, "a.ipynb", strings.Repeat(fmt.Sprint(version), 1<<16), "f", fmt.Sprint("only", version))))
	}
	if folder := os.Getenv(variable); folder != "" {
		fmt.Println()
		for i := range 1000 {
			save(HomeOf(folder), i%2)
		}
		return
	}
	h := newHome(t, "a.ipynb")
	var versions [2]testenv.Tree
	for i := range versions {
		save(h, i)
		versions[i] = testenv.ReadTree(t, h.Root)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 25 {
		saver := exec.Command(os.Args[0], "-test.run=^TestKillLeavesWholeFiles$")
		saver.Env = append(os.Environ(), variable+"="+h.Notebooks)
		started, err := saver.StdoutPipe()
		must(t, err)
		must(t, saver.Start())
		_, err = started.Read(make([]byte, 1))
		must(t, err)
		time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
		must(t, saver.Process.Kill())
		_ = saver.Wait()

		left := testenv.ReadTree(t, h.Root)
		for path, content := range left {
			if !strings.Contains(path, ".ruinkit-tmp-") && content != versions[0][path] && content != versions[1][path] {
				t.Fatalf("%s is torn", path)
			}
		}
		if left["notebooks/a.ipynb"] == "" || left["studies/ledger.json"] == "" || left["figures/a/f.png"] == "" {
			t.Fatal("a file is lost")
		}
		save(h, 1)
		if changed := versions[1].Changed(testenv.ReadTree(t, h.Root)); len(changed) > 0 {
			t.Fatalf("the next run did not mend %q", changed)
		}
	}
}
