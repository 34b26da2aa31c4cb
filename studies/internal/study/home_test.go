package study

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"example.org/ruin/studies/internal/testenv"
)

func TestSelect(t *testing.T) {
	h := newHome(t, "10-last.ipynb", "2-first.ipynb", ".hidden.ipynb")
	testenv.Tree{
		"notebooks/python.ipynb": `{"nbformat":4,"nbformat_minor":5,"metadata":{"kernelspec":{"language":"python"}},"cells":[]}`,
		"twins/1-a.ipynb":        "", "twins/2-a.ipynb": "", "empty/notes.txt": "",
	}.Write(t, h.Root)
	t.Chdir(h.Root)
	for _, args := range [][]string{nil, {"first", "notebooks/2-first.ipynb", "10-last"}} {
		got, err := Select(args)
		if want := []string{"notebooks/2-first.ipynb", "notebooks/10-last.ipynb"}; err != nil || !slices.Equal(got.Notebooks, want) {
			t.Errorf("%q: got %q, %v", args, got.Notebooks, err)
		}
	}
	for arg, want := range map[string]string{
		"frist": "the notebooks here are first, last", "twins": "have the same name", "empty": "no Go notebook", "go.mod": "ends in .ipynb",
	} {
		_, err := Select([]string{arg})
		refused(t, err, want)
	}
}

func TestOtherFoldersKeepTheirResults(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "notebooks")
	if h := HomeOf(dir); h.Ledger() != filepath.Join(dir, "ledger.json") || h.Figures("a") != filepath.Join(dir, "figures", "a") {
		t.Errorf("got %+v", h)
	}
}

func TestParameters(t *testing.T) {
	for want, assignments := range map[string][]string{"not of the form": {"=1"}, "given twice": {"a=1", "a=2"}} {
		_, err := ParseParameters(assignments)
		refused(t, err, want)
	}
	t.Chdir(t.TempDir())
	testenv.Tree{"claims.csv": "", "10": "", "lomax/x": ""}.Write(t, ".")
	cwd, _ := os.Getwd()
	for value, want := range map[string]string{"claims.csv": cwd + "/claims.csv", "10": "10", "lomax": "lomax", "absent.csv": "absent.csv"} {
		if got := resolve(value); got != want {
			t.Errorf("%q became %q", value, got)
		}
	}
	variant := func(value string) string { return Variant("n", map[string]string{"p": value}) }
	if variant("0.2") != "n-p=0.2" || variant("a/x") == variant("b/x") || filepath.Base(variant("../..")) != variant("../..") {
		t.Errorf("got %q, %q, %q", variant("0.2"), variant("a/x"), variant("../.."))
	}
}
