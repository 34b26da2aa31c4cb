package cell

import (
	"cmp"
	"go/token"
	"slices"
	"strings"
)

// decl is one top-level declaration.
type decl struct {
	kind  token.Token
	names []string // a method is "Type~Name"
	text  string   // Go code with line directives
	line  int      // of a function, in its cell

	// A block of constants is before[0] names[0] before[1] names[1] … text.
	before []string

	path    string // of an import
	renamed bool   // the import gives the package a name
	always  bool   // a dot or blank import, which is never dropped
}

func (d decl) code() string {
	var b strings.Builder
	for i, text := range d.before {
		b.WriteString(text + d.names[i])
	}
	return b.String() + d.text + "\n"
}

// memory holds the declarations of earlier cells. It is never changed in place,
// so a cell that fails to compile leaves no trace.
type memory []decl

// with adds declarations. Each replaces the earlier ones of its names.
func (m memory) with(added []decl) memory {
	all := slices.Concat(m, added)
	var kept memory
	taken := map[string]bool{}
	for _, d := range slices.Backward(all) {
		if d, ok := d.without(taken); ok {
			kept = append(kept, d)
			for _, name := range d.names {
				taken[name] = name != "_"
			}
		}
	}
	slices.Reverse(kept)
	return kept
}

// without returns what is left of a declaration when some names are forgotten.
// Variables that share one initialiser go together; constants go one by one.
func (d decl) without(gone map[string]bool) (decl, bool) {
	if !slices.ContainsFunc(d.names, func(name string) bool { return gone[name] }) {
		return d, true
	}
	if d.kind != token.CONST {
		return d, false
	}
	d.names = slices.Clone(d.names)
	left := false
	for i, name := range d.names {
		if gone[name] {
			d.names[i] = "_"
		}
		left = left || d.names[i] != "_"
	}
	return d, left
}

// forget removes one name, and reports whether it was there.
func (m memory) forget(name string) (rest memory, found bool) {
	gone := map[string]bool{name: true}
	for _, d := range m {
		found = found || slices.Contains(d.names, name)
		if d, ok := d.without(gone); ok {
			rest = append(rest, d)
		}
	}
	return rest, found
}

// sorted returns the declarations of one kind by name. That is GoNB's order,
// and so the order in which independent variables and init functions run.
func (m memory) sorted(kind token.Token) []decl {
	list := slices.DeleteFunc(slices.Clone(m), func(d decl) bool { return d.kind != kind })
	key := func(d decl) string {
		if d.names[0] == "_" {
			return "_~"
		}
		return d.names[0]
	}
	slices.SortStableFunc(list, func(a, b decl) int { return cmp.Compare(key(a), key(b)) })
	return list
}
