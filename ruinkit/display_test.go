package ruinkit

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"example.org/ruin/internal/wire"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/seeds"
)

// shown returns what a cell sends to its notebook.
func shown(cell func()) (messages []wire.Message) {
	var mu sync.Mutex
	before := send
	defer func() { send = before }()
	send = func(m wire.Message) error {
		mu.Lock()
		defer mu.Unlock()
		messages = append(messages, m)
		return nil
	}
	cell()
	return messages
}

func payloads[P wire.Payload](messages []wire.Message) (all []P) {
	for _, m := range messages {
		if p, found := Must2(wire.Get[P](m.Data)); found {
			all = append(all, p)
		}
	}
	return all
}

func TestLostNotebookFallsBackToText(t *testing.T) {
	read, write := Must2(os.Pipe())
	stdout, stderr, before := os.Stdout, os.Stderr, send
	os.Stdout, os.Stderr, send = write, write, func(wire.Message) error { return io.ErrClosedPipe }
	Markdown("still here")
	os.Stdout, os.Stderr, send = stdout, stderr, before
	write.Close()
	if got := string(Must(io.ReadAll(read))); !strings.Contains(got, "closed pipe") || !strings.Contains(got, "still here") {
		t.Errorf("printed %q", got)
	}
}

func TestOnlyHeadlessRunsGetRecords(t *testing.T) {
	cell := func() {
		Param("n", 1, "")
		NewFigure("f", "").Line("", []float64{0, 1}, []float64{0, 1}).Show()
	}
	t.Setenv(wire.EnvRecord, "")
	if m := shown(cell); len(m) != 1 || payloads[wire.Files](m) != nil || m[0].Data[wire.MIMEPNG] == nil {
		t.Errorf("Jupyter got %d messages, want the picture alone", len(m))
	}
	t.Setenv(wire.EnvRecord, "1")
	m := shown(cell)
	files := payloads[wire.Files](m)
	if len(payloads[wire.Parameter](m)) != 1 || len(files) != 1 || !strings.HasPrefix(string(files[0].PDF), "%PDF") {
		t.Errorf("a headless run lacks the parameter or the files")
	}
	seed := uint64(1<<63) + uint64(os.Getpid()) + seedsUsed
	seedsUsed++
	got := payloads[wire.Seed](shown(func() { seeds.Observer(seed); seeds.Observer(seed) }))
	if len(got) != 1 || got[0].Seed != seed {
		t.Errorf("seeds %v, want %d once", got, seed)
	}
}

var seedsUsed uint64 // a process reports a seed once, and tests may be repeated

func TestParamOverrides(t *testing.T) {
	t.Setenv(wire.EnvRecord, "1")
	t.Setenv(wire.EnvParameters, `{"x":"2.5e-3","n":"1e6","s":"a \"b\" $c","b":"true"}`)
	var got string
	m := shown(func() {
		got = fmt.Sprintln(Param("x", 1.0, "doc"), Param("n", 1, ""), Param("s", "", ""), Param("b", false, ""), Param("kept", 7, ""))
	})
	if want := "0.0025 1000000 a \"b\" $c true 7\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	want := wire.Parameter{Name: "x", Type: "float64", Default: "1", Value: "0.0025", Doc: "doc"}
	if p := payloads[wire.Parameter](m)[0]; p != want {
		t.Errorf("recorded %+v, want %+v", p, want)
	}
}

func TestParamRefusesAnotherType(t *testing.T) {
	second := func(_ any, err error) error { return err }
	t.Setenv(wire.EnvParameters, `{"comma":"0,2","nan":"NaN","half":"1.5","huge":"1e30","word":"maybe"}`)
	for want, err := range map[string]error{
		`"0,2" is not a number`:        second(override("comma", 1.0)),
		`"NaN" is not a number`:        second(override("nan", 1.0)),
		`"1.5" is not a whole number`:  second(override("half", 1)),
		`"1e30" is not a whole number`: second(override("huge", 1)),
		`"maybe" is not true or false`: second(override("word", true)),
	} {
		if err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBadParamEndsTheProgram(t *testing.T) {
	if os.Getenv(wire.EnvParameters) != "" {
		Param("loading", 0.2, "")
		return
	}
	cmd := exec.Command(os.Args[0], "-test.run=^TestBadParamEndsTheProgram$")
	cmd.Env = append(os.Environ(), wire.EnvParameters+`={"loading":"high"}`)
	if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), `parameter "loading": "high" is not a number`) {
		t.Errorf("%v: %s", err, out)
	}
}

func TestProgressIsOneBarThatEnds(t *testing.T) {
	const total = 100_000
	messages := shown(func() {
		bar := ProgressBar("paths")
		var wg sync.WaitGroup
		for range 4 {
			wg.Go(func() {
				for done := range total / 2 {
					bar(done, total)
				}
			})
		}
		wg.Wait()
		bar(total, total)
		bar(total+5, total)
	})
	steps := payloads[wire.Progress](messages)
	if n := len(steps); n < 2 || n > 500 || steps[n-1].Done != total || steps[n-2].Done == total {
		t.Fatalf("%d updates, ending in %+v", n, steps[n-1])
	}
	for _, m := range messages {
		if _, kept := m.Stored(); kept || m.DisplayID == "" || m.DisplayID != messages[0].DisplayID {
			t.Fatalf("update with id %q, stored: %v", m.DisplayID, kept)
		}
	}
	other := shown(func() { ProgressBar("paths")(-1, 0) })
	if other[0].DisplayID == messages[0].DisplayID || other[0].Data[wire.MIMEText] != "paths: 0%" {
		t.Errorf("a second bar shows %v under id %q", other[0].Data[wire.MIMEText], other[0].DisplayID)
	}
}

func TestNumbersInTables(t *testing.T) {
	for want, cell := range map[string]any{
		"0.25": 0.25, "0.33333": 1.0 / 3, "0.30000": 0.3000001, "−2": -2.0, "1204000": 1204000.4, "10000": 9999.97,
		"1.2346 × 10^{−7}": 1.23456e-7, "1 × 10^{12}": 1e12, "−3": -3, "1.5 ± 0.012": estimate.Value{X: 1.5, Err: 0.0123},
	} {
		if got, numeric := NewTable("").format(cell); got != want || !numeric {
			t.Errorf("%v shows as %q, want %q", cell, got, want)
		}
	}
}

func TestMistakesShowAsFailedChecks(t *testing.T) {
	two, three := []float64{1, 2}, []float64{1, 2, 3}
	for reason, cell := range map[string]func(){
		"2 and 3 values":      NewFigure("f", "").Line("a", two, three).Show,
		"its name must be":    NewFigure("../f", "").Line("a", two, two).Show,
		"is empty":            NewFigure("f", "").XRange(2, 1).Show,
		"no series has":       NewFigure("f", "").Line("a", two, two, Like("b")).Show,
		"rising edges":        NewFigure("f", "").Histogram("a", two, []float64{2, 1}).Show,
		"z must hold":         NewFigure("f", "").Heat("a", two, three, [][]float64{two, two}).Show,
		"the limits are":      NewFigure("f", "").Line("a", make([]float64, 3e6), make([]float64, 3e6)).Show,
		"row 1 has 1 cells":   NewTable("t", "a", "b").Row(1).Show,
		"3 and 2 values":      NewTable("t", "a", "b").Columns(three, two).Show,
		"may have 10000 rows": NewTable("t", "a").Columns(make([]float64, maxRows+1)).Show,
	} {
		checks := payloads[wire.Check](shown(cell))
		if len(checks) != 1 || checks[0].Verdict != wire.Failed || !strings.Contains(checks[0].Reason, reason) {
			t.Errorf("want a failure with %q, got %+v", reason, checks)
		}
	}
}
