package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.org/ruin/internal/wire"
	"example.org/ruin/studies/internal/ledger"
)

var exceptions = []struct{ verdict, lead string }{
	{wire.Corrected, "Wrong as printed, and confirmed as corrected:"},
	{wire.Failed, "Failed:"},
}

// check returns the article's ith check as a Typst dictionary.
func (a *article) check(i int) string {
	row := a.Checks[i]
	n := row.Numbers()
	notes := slices.DeleteFunc([]string{row.Method, n.Where, row.Reason}, func(s string) bool { return s == "" })
	return fmt.Sprintf("(number: %d, verdict: %s, result: [%s], claim: %s, notes: %s, expected: %s, printed: %s, computed: %s, tolerance: %s)",
		i+1, quote(row.Verdict), literal(row.Result), label(row.Claim), label(strings.Join(notes, "; ")),
		label(n.Expected), label(n.Printed), label(n.Computed), label(n.Tolerance))
}

func (a *article) flushChecks() {
	if len(a.pending) > 0 {
		a.doc.line("#checks(..%s)", array(a.pending))
		a.pending = nil
	}
}

// checkTable writes the section of all the checks, once.
func (a *article) checkTable() {
	if a.tabled || len(a.Checks) == 0 {
		return
	}
	a.tabled, a.doc.place = true, a.Path
	groups := each(ledger.ByPaper(a.Checks, a.Papers), func(g ledger.Group) string {
		var rows []string
		for i, row := range a.Checks {
			if row.Paper == g.Key {
				rows = append(rows, a.check(i))
			}
		}
		return array([]string{citation(g.Paper), array(rows)})
	})
	a.doc.line("#heading(level: 2)[Table of checks]")
	a.doc.line("#check-table(..%s)", array(groups))
}

// provenance writes the versions, seeds and parameters.
func (a *article) provenance() {
	record := a.Record
	versions := []string{"Go " + record.Versions["go"]}
	for _, module := range slices.Sorted(maps.Keys(record.Versions)) {
		if module != "go" {
			versions = append(versions, module+" "+record.Versions[module])
		}
	}
	var parameters []string
	for _, p := range record.Parameters {
		parameters = append(parameters, fmt.Sprintf("(name: %s, value: %s, default: %s, doc: %s)", quote(p.Name), quote(p.Value), quote(p.Default), label(p.Doc)))
	}
	a.doc.line("#provenance(%s, %s, %s, %s)", array(each(versions, quote)), array(each(seedList(record.Seeds), quote)), quote(record.Code), array(parameters))
}

// seedList spells out rising seeds, with runs as ranges. A loop over sample paths
// can use thousands, so a long list ends with the number of the rest.
func seedList(seeds []uint64) (list []string) {
	const longest = 30
	for len(seeds) > 0 && len(list) < longest {
		n := 1
		for n < len(seeds) && seeds[n] == seeds[n-1]+1 {
			n++
		}
		if n < 3 {
			list, seeds = append(list, strconv.FormatUint(seeds[0], 10)), seeds[1:]
		} else {
			list, seeds = append(list, fmt.Sprintf("%d to %d", seeds[0], seeds[n-1])), seeds[n:]
		}
	}
	if len(seeds) > 0 {
		list = append(list, fmt.Sprintf("%d more, which the notebook's metadata lists", len(seeds)))
	}
	return list
}
