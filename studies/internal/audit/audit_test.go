package audit

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"testing"

	"example.org/ruin/internal/wire"
	"example.org/ruin/studies/internal/ledger"
)

// expect wants no problem if want is empty, and otherwise one that holds it.
func expect(t *testing.T, name string, problems []string, want string) {
	t.Helper()
	if got := strings.Join(problems, "\n"); (got == "") != (want == "") || !strings.Contains(got, want) {
		t.Errorf("%s: got %q, want %q", name, got, want)
	}
}

func TestCheckMayMoveByItsTolerance(t *testing.T) {
	type check = wire.Check
	tight := check{Relation: wire.Equal, Expected: 1e-20, Computed: 1e-20, Tolerance: 1e-28, Verdict: wire.Reproduced}
	strict := check{Relation: wire.Above, Expected: 1, Computed: 2, Verdict: wire.Reproduced}
	grid := tight
	grid.Points, grid.At, grid.Mean = 9, new(wire.Number(3)), &wire.Mean{Expected: 0.5, Computed: 0.5, Tolerance: 1e-8}
	for _, c := range []struct {
		name string
		was  check
		edit func(*check)
		want string
	}{
		{"within", tight, func(c *check) { c.Computed += 0.9e-28 }, ""},
		{"beyond", tight, func(c *check) { c.Computed += 1.1e-28 }, "computed value moved from 1e-20 to 1.000000011e-20"},
		{"both sides", tight, func(c *check) { c.Computed, c.Expected = 2e-20, 2e-20 }, "expected value moved"},
		{"a looser tolerance is no excuse", tight, func(c *check) { c.Computed, c.Tolerance = 2e-20, 1 }, "allowed 1e-28"},
		{"NaN", tight, func(c *check) { c.Computed = wire.Number(math.NaN()) }, "to NaN"},
		{"no tolerance, rounding", strict, func(c *check) { c.Computed += 1e-8 }, ""},
		{"no tolerance, moved", strict, func(c *check) { c.Computed += 1e-5 }, "computed value moved"},
		{"verdict", strict, func(c *check) { c.Verdict = wire.Corrected }, "verdict changed"},
		{"relation", strict, func(c *check) { c.Relation = wire.AtLeast }, "relation changed"},
		{"another worst point", grid, func(c *check) { c.At, c.Computed, c.Expected = new(wire.Number(1)), 0.3, 0.3 }, ""},
		{"another worst point, moved", grid, func(c *check) {
			c.At, c.Mean = new(wire.Number(1)), &wire.Mean{Expected: 0.5, Computed: 0.5001}
		}, "mean of the computed values moved"},
		{"fewer points", grid, func(c *check) { c.Points-- }, "points changed from 9 to 8"},
	} {
		is := c.was
		c.edit(&is)
		expect(t, c.name, compareCheck(c.was, is), c.want)
	}
}

func TestRowsArePaired(t *testing.T) {
	row := func(result, claim string, x wire.Number) ledger.Row {
		return ledger.Row{Check: wire.Check{Result: result, Claim: claim, Computed: x, Verdict: wire.Reproduced}, Cell: 4}
	}
	cases := compareChecks(
		[]ledger.Row{row("A", "R = 0.124", 1), row("A", "same", 2), row("A", "same", 3), row("B", "old", 4)},
		[]ledger.Row{row("A", "same", 2), row("C", "new", 4), row("A", "same", 3), row("A", "R = 0.125", 1)},
	)
	wants := []string{"", "cell 4 makes this check, but the ledger lacks it", "", "", "no longer makes it"}
	if len(cases) != len(wants) {
		t.Fatalf("got %v", cases)
	}
	for i, want := range wants {
		expect(t, cases[i].Name, cases[i].Problems, want)
	}
}

func TestFigureData(t *testing.T) {
	const head = "panel,series,x,y,z,error\n"
	const saved = head + "a,tail,0,1,,\na,tail,50,1e-20,,\n" + "a,sim,1,0.5,,0.01\n" + "b,gap,1,-2,,\nb,gap,2,1e-17,,\n" +
		"b,noise,1,0,,\nb,noise,2,4e-16,,\n" + "b,fitted,1,0.25,,1e-14\n" + "c,heat,1,1,NaN,\nc,heat,1,2,7,\n"
	for _, c := range [][3]string{
		{"1e-20", "1.0000001e-20", ""},
		{"1e-20", "1.1e-20", `panel a, series "tail": 1 of 2 points moved; at x = 50, y moved from 1e-20 to 1.1e-20`},
		{"0.5,", "0.509,", ""},
		{"0.5,,0.01", "0.52,,1", "allowed 0.01"},
		{"1e-17", "-3e-16", ""},
		{"1e-17", "1e-6", "y moved"},
		{"1e-20", "1.0002e-20", "y moved"},
		{"4e-16", "9e-16", ""},
		{"0.25,", "0.250001,", ""},
		{"0.25,", "0.250005,", "y moved"},
		{"50", "51", "x moved"},
		{",7,", ",7.1,", "z moved"},
		{"NaN", "0", "z changed from NaN to 0"},
		{"sim", "simulation", ""},
		{"a,tail,0,1,,\n", "", "points changed from 2 to 1"},
		{"a,sim,1,0.5,,0.01\n", "", "series changed from 6 to 5"},
		{",-2", ",two", `row 5: "two" is not a number`},
		{head, "", "header"},
	} {
		expect(t, fmt.Sprintf("%q to %q", c[0], c[1]), compareFigure(saved, strings.Replace(saved, c[0], c[1], 1)), c[2])
	}
	expect(t, "CRLF", compareFigure(strings.ReplaceAll(saved, "\n", "\r\n"), saved), "")
}

func TestOutcomeFilesKeepText(t *testing.T) {
	const odd = `<script>"a" & 'b' | ]]> #`
	suites := []Suite{{Name: "nb", Cases: []Case{{Name: odd}, {odd, []string{odd + "\x1b\nsecond line"}}}}}
	data, err := JUnit(suites)
	var got junitSuites
	if err != nil || xml.Unmarshal(data, &got) != nil {
		t.Fatalf("%v\n%s", err, data)
	}
	cases := got.Suites[0].Cases
	if got.Tests != 2 || got.Failures != 1 || cases[0].Name != odd || cases[0].Failure != nil ||
		cases[1].Name != odd+" (2)" || !strings.HasPrefix(cases[1].Failure.Text, odd) {
		t.Errorf("got\n%s", data)
	}
	summary := string(Summary(suites))
	if !strings.Contains(summary, "1 passed, 1 failed") || !strings.Contains(summary, "second line |") || strings.Contains(summary, "<script") {
		t.Errorf("got\n%s", summary)
	}
}
