package jupytertest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/ruin/internal/wire"
	"example.org/ruin/studies/internal/kernel"
	"example.org/ruin/studies/internal/notebook"
	"example.org/ruin/studies/internal/testenv"
)

func TestNotebooksUnderTheBuiltInKernel(t *testing.T) {
	testenv.Need(t, "jupyter-nbconvert")
	everyNotebook(t, installed(t), kernel.Name)
}

func TestNotebooksUnderGoNB(t *testing.T) {
	needGoNB(t)
	everyNotebook(t, os.Environ(), "gonb")
}

func needGoNB(t *testing.T) {
	t.Helper()
	if err := kernel.FindGoNB("jupyter"); err != nil {
		t.Skipf("%v (this skip is allowed even with RUINKIT_NO_SKIP=1, as CI cannot install GoNB)", err)
	}
	testenv.Need(t, "jupyter-nbconvert")
}

// everyNotebook requires each cell to show what the headless runner saved for it.
func everyNotebook(t *testing.T, env []string, kernelName string) {
	paths, _ := filepath.Glob(filepath.Join(checkout, "notebooks", "*"+notebook.Extension))
	if len(paths) == 0 {
		t.Fatal("there is no notebook")
	}
	for _, path := range paths {
		t.Run(notebook.Name(path), func(t *testing.T) {
			t.Parallel()
			saved, err := notebook.Read(path)
			if err != nil {
				t.Fatal(err)
			}
			figures := 0
			for i, c := range nbconvert(t, env, kernelName, path).Cells {
				got, want := shown(c), shown(saved.Cells[i])
				if !slices.Equal(got, want) {
					t.Errorf("cell %d shows\n\t%q\nbut the saved notebook has\n\t%q", i+1, got, want)
				}
				figures += strings.Count(fmt.Sprint(got), wire.MIMEPNG)
			}
			if figures == 0 {
				t.Error("the notebook shows no figure")
			}
		})
	}
}

func nbconvert(t *testing.T, env []string, kernelName, path string) *notebook.Notebook {
	t.Helper()
	dir := t.ArtifactDir()
	run(t, env, "jupyter-nbconvert", "--to=notebook", "--execute", "--ExecutePreprocessor.kernel_name="+kernelName,
		"--ExecutePreprocessor.timeout=600", "--output-dir="+dir, path)
	nb, err := notebook.Read(filepath.Join(dir, filepath.Base(path)))
	if err != nil {
		t.Fatal(err)
	}
	return nb
}

// shown describes a cell's displays, in order, and then names its streams. It
// leaves out numbers, whose last digits depend on the processor.
func shown(c *notebook.Cell) (list []string) {
	var streams []string
	for _, out := range c.Outputs {
		if out.Type == notebook.Stream {
			streams = append(streams, out.Name)
			continue
		}
		if out.Data[wire.MIMEProgress] != nil {
			continue
		}
		var parts []string
		for mime := range out.Data {
			parts = append(parts, mime)
		}
		slices.Sort(parts)
		if figure, found, _ := wire.Get[wire.Figure](out.Data); found {
			parts = append(parts, figure.Name)
		}
		if check, found, _ := wire.Get[wire.Check](out.Data); found {
			parts = append(parts, check.Result, check.Verdict)
		}
		list = append(list, strings.Join(parts, " "))
	}
	slices.Sort(streams)
	return append(list, slices.Compact(streams)...)
}

// newNotebook writes a notebook that asks for GoNB and can import the library.
func newNotebook(t *testing.T, sources ...string) (path string) {
	first := fmt.Sprintf("!*rm -f go.work && go work init . '%s'\n%%noautoget", strings.ReplaceAll(checkout, "'", `'\''`))
	var cells []*notebook.Cell
	for _, source := range append([]string{first}, sources...) {
		cells = append(cells, &notebook.Cell{Type: notebook.Code, Source: source})
	}
	nb := notebook.New(cells...)
	nb.Metadata = notebook.Object{"kernelspec": notebook.Object{"name": "gonb", "display_name": "Go (gonb)", "language": "go"}}
	text, err := nb.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(t.TempDir(), "my study.ipynb")
	if err := os.WriteFile(path, text, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// GoNB stops reading displays as soon as a program ends.
func TestGoNBLosesNoDisplayAtExit(t *testing.T) {
	needGoNB(t)
	const runs, displays = 30, 20
	burst := fmt.Sprintf("import \"example.org/ruin/ruinkit\"\n%%%%\nfor range %d {\n\truinkit.Markdown(strings.Repeat(`x `, 1e4))\n}", displays)
	nb := nbconvert(t, os.Environ(), "gonb", newNotebook(t, slices.Repeat([]string{burst}, runs)...))
	for i, c := range nb.Cells[1:] {
		if len(c.Outputs) != displays {
			t.Errorf("run %d showed %d displays of %d", i+1, len(c.Outputs), displays)
		}
	}
}
