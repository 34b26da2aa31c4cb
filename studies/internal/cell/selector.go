package cell

import (
	"context"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
)

const (
	// cursorName stands where a selector is being typed.
	cursorName = "Ruinkit_cursor"
	// maxNesting is how many brackets may lie between the cursor and its statement.
	maxNesting = 8
)

// selectable returns what can follow the dot that ends some text.
func (s *Session) selectable(ctx context.Context, before string) map[string]member {
	p := s.finish(ctx, before)
	if p == nil {
		return nil
	}
	fset := token.NewFileSet()
	file, _ := parser.ParseFile(fset, "", p.text, 0) // what parses is enough
	var operand ast.Expr
	for n := range ast.Preorder(file) {
		if sel, ok := n.(*ast.SelectorExpr); ok && sel.Sel.Name == cursorName {
			operand = sel.X
		}
	}
	// A package's members are read from its source, with nothing to compile.
	if id, ok := operand.(*ast.Ident); ok && id.Obj == nil {
		for _, d := range p.imports {
			if pkg, ok := s.module.locate(d.path); ok && d.names[0] == id.Name {
				return pkg.members()
			}
		}
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	config := types.Config{Importer: s.importer(ctx, fset, p), Error: func(error) {}}
	own, _ := config.Check("main", fset, []*ast.File{file}, info) // unfinished code has errors
	if t := info.TypeOf(operand); t != nil {
		return s.fieldsAndMethods(t, own)
	}
	return nil
}

// finish makes a program of text that breaks off in a selector, or returns nil.
func (s *Session) finish(ctx context.Context, before string) *program {
	var closers []string
	for _, at := range slices.Backward(scan(before).open) {
		closers = append(closers, map[byte]string{'(': ")", '[': "]", '{': "}"}[before[at]])
	}
	// The cursor may be in the head of an if, a for or a switch, which needs
	// a body, or in a statement that has no "%%" above it yet.
	tails := []string{strings.Join(closers, "")}
	for at := range min(len(closers), maxNesting) + 1 {
		for _, body := range []string{" {}", "; true {}"} {
			tails = append(tails, strings.Join(closers[:at], "")+body+strings.Join(closers[at:], ""))
		}
	}
	for _, head := range []string{"", "%%\n"} {
		for _, tail := range tails {
			src, err := split(Cell{Source: head + before + cursorName + tail})
			if err != nil {
				return nil
			}
			if p, err := s.compose(ctx, s.memory, src); err == nil {
				return p
			}
		}
	}
	return nil
}

// importer reads the types of what a program imports from the build cache.
func (s *Session) importer(ctx context.Context, fset *token.FileSet, p *program) types.Importer {
	args := []string{"list", "-e", "-mod=readonly", "-buildvcs=false", "-export", "-f", "{{.ImportPath}}={{.Export}}", "--"}
	for _, d := range p.imports {
		args = append(args, d.path)
	}
	list, _ := s.goCommand(ctx, args...) // a package that fails offers no names
	archives := map[string]string{}
	for line := range strings.Lines(list) {
		path, archive, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
		archives[path] = archive
	}
	return importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(archives[path]) })
}

// fieldsAndMethods lists what package own can select from a variable of type t.
func (s *Session) fieldsAndMethods(t types.Type, own *types.Package) map[string]member {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	var objects []types.Object
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			objects = append(objects, field)
		}
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			objects = append(objects, method.Obj())
		}
	}
	var documented map[string]member
	prefix := ""
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil {
		if pkg, ok := s.module.locate(named.Obj().Pkg().Path()); ok {
			documented, prefix = pkg.members(), named.Obj().Name()+"."
		}
	}
	members := map[string]member{}
	for _, o := range objects {
		if !o.Exported() && o.Pkg() != own {
			continue
		}
		m, ok := documented[prefix+o.Name()]
		if !ok {
			m.code = types.ObjectString(o, (*types.Package).Name)
		}
		members[o.Name()] = m
	}
	return members
}
