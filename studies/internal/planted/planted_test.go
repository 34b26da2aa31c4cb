package planted

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/ruin/internal/wire"
	"example.org/ruin/studies/internal/study"
	"example.org/ruin/studies/internal/testenv"
)

var rerun = flag.Bool("rerun", false, "rerun the notebooks with each wrong formula")

const checkout = "../../.."

// A mistake replaces right by wrong in a file of the library. It must fail a
// check of the result in the notebook.
type mistake struct {
	file, right, wrong string
	notebook, result   string
}

var mistakes = []mistake{
	{"aggregate/annual_year.go", "y.income + y.Interest*u", "y.income + y.Interest*(u+y.income)",
		"8-annual-loss", "Ruin at year ends"},
	{"aggregate/count.go", "scale(w, -f.mean/f.size)", "scale(w, -f.mean/(f.size+1))",
		"8-annual-loss", "Panjer's recursion"},
	{"classical/adjustment.go", "m.drift() / -tilted.drift()", "m.drift() / (m.drift() - tilted.drift())",
		"1-tour", "Cramér's asymptote"},
	{"control/portfolio.go", "t := 1 / aversion", "t := 0.99 / aversion",
		"10-continuous-control", "Check"},
	{"control/limit.go", "level := (1 + s.Treaty.Loading())", "level := (1.01 + s.Treaty.Loading())",
		"10-continuous-control", "Check"},
	{"cox/tail.go", "next := m.discounted(decay)", "next := m.discounted(m.Interest)",
		"4-regular-variation", "Theorem 3.2"},
	{"cox/within.go", "m.within(from(regime), joint,", "m.within(from(regime), factored,",
		"4-regular-variation", "Theorem 3.1"},
	{"diffusion/walk.go", "-w.v + w.y/2 + w.z", "-w.v + w.y + w.z",
		"6-rate-functions", "Theorem 3.1"},
	{"dividends/value.go", "v.Pay(level)", "v.Retain(level)",
		"9-dividends", "Dividend bands"},
	{"invest/exponent.go", "e.T0/r, floats", "e.T0/r/e.Rho, floats",
		"2-lundberg-bounds", "Theorem 4.8"},
	{"invest/closedform.go", "(premium-1)*(premium-1)-2", "(premium-1)*(premium-1)-1",
		"3-erlang-howard", "Theorem 6.12"},
	{"semimarkov/period.go", "s*chance + math.Exp(-s*w.left)*w.ended", "s*chance + w.ended",
		"5-finite-horizon", "Proposition 3"},
	{"semimarkov/process.go", "law.Layer(l, 0, m.Horizon)", "law.Mean(l)",
		"5-finite-horizon", "Equation 2"},
}

func TestWrongFormulasTurnChecksRed(t *testing.T) {
	for _, m := range mistakes {
		t.Run(m.file, func(t *testing.T) {
			overlay := m.overlay(t) // even without -rerun, so that a stale row fails early
			if !*rerun {
				return
			}
			t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -overlay="+overlay)
			result, err := study.Execute(t.Context(), filepath.Join(checkout, "notebooks", m.notebook+".ipynb"), study.Options{})
			if err != nil {
				t.Fatal(err)
			}
			var red []string
			for _, row := range result.Checks {
				if row.Verdict == wire.Failed {
					red = append(red, row.Result)
				}
			}
			t.Logf("%d of %d checks failed: %q", len(red), len(result.Checks), red)
			if !slices.Contains(red, m.result) {
				t.Errorf("%q passed with %s", m.result, m.wrong)
			}
		})
	}
}

// overlay writes the file with the mistake, and returns the path for go's -overlay.
func (m mistake) overlay(t *testing.T) string {
	path, err := filepath.Abs(filepath.Join(checkout, "ruinkit", m.file))
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if n := strings.Count(string(source), m.right); n != 1 {
		t.Fatalf("%s has %q %d times, not once", m.file, m.right, n)
	}
	dir := t.TempDir()
	index, err := json.Marshal(map[string]any{"Replace": map[string]string{path: filepath.Join(dir, "wrong.go")}})
	if err != nil {
		t.Fatal(err)
	}
	testenv.Tree{"wrong.go": strings.Replace(string(source), m.right, m.wrong, 1), "overlay.json": string(index)}.Write(t, dir)
	return filepath.Join(dir, "overlay.json")
}
