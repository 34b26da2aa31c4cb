// Package audit sets a fresh run of a study against the saved one, and writes
// the outcome as JUnit XML and as Markdown.
//
// It compares numbers and never bytes, because processors round differently. A
// number may move by the tolerance or error that was saved with it.
package audit

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"example.org/ruin/studies/internal/ledger"
	"example.org/ruin/studies/internal/study"
)

// A Suite is the outcome for one notebook.
type Suite struct {
	Name  string
	Took  time.Duration
	Cases []Case
}

// A Case is the outcome for one check or figure, or for the run itself.
type Case struct {
	Name     string
	Problems []string // none if it passed
}

// Failed returns the cases that have problems.
func (s Suite) Failed() []Case {
	return slices.DeleteFunc(slices.Clone(s.Cases), func(c Case) bool { return len(c.Problems) == 0 })
}

// Outcome returns a case that passes if err is nil.
func Outcome(name string, err error) Case {
	if err != nil {
		return Case{name, []string{err.Error()}}
	}
	return Case{Name: name}
}

// Compare sets a result against the checks and figures saved in a home.
func Compare(home study.Home, fresh *study.Result) ([]Case, error) {
	rows, err := ledger.Read(home.Ledger())
	if err != nil {
		return nil, err
	}
	saved, err := home.SavedFigures(fresh.Name())
	if err != nil {
		return nil, err
	}
	cases := compareChecks(ledger.Of(rows, fresh.Name()), fresh.Checks)
	for _, f := range fresh.Figures {
		c := Case{Name: "figure " + f.Name}
		if data, err := os.ReadFile(filepath.Join(home.Figures(fresh.Name()), f.Name+".csv")); err != nil {
			c.Problems = []string{fmt.Sprintf("its numbers have not been saved: %v", err)}
		} else {
			c.Problems = compareFigure(string(data), f.CSV)
		}
		cases = append(cases, c)
		saved = slices.DeleteFunc(saved, func(name string) bool { return name == f.Name })
	}
	for _, name := range saved {
		cases = append(cases, Case{"figure " + name, []string{"it is saved, but the notebook no longer shows it"}})
	}
	return cases, nil
}

// The least that a number may move, as shares of its size.
const (
	// rounding covers a number whose tolerance is close to the machine's precision.
	rounding = 1e-9
	// unstated covers a check's number of unknown accuracy.
	unstated = 1e-6
	// inherited covers a plotted number beyond its own error, which says nothing of
	// its inputs. A fitted parameter or a best plan is the place of a flat minimum,
	// and rounding alone moves that in its sixth digit.
	inherited = 1e-5
	// plotted covers a plotted number with no error. It may come from any solver,
	// and this is the coarsest of their default tolerances.
	plotted = 1e-4
)

// movement describes a number that has moved too far, and is empty otherwise.
func movement(what string, was, is, allowed float64) string {
	if was == is || math.IsNaN(was) && math.IsNaN(is) {
		return ""
	}
	by := math.Abs(is - was)
	if !finite(by) {
		return fmt.Sprintf("%s changed from %.10g to %.10g", what, was, is)
	} else if by <= allowed {
		return ""
	}
	return fmt.Sprintf("%s moved from %.10g to %.10g (by %.2g, allowed %.2g)", what, was, is, by, allowed)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
