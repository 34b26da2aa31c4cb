package cell

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strconv"
	"strings"
)

// clause is the line that makes a cell's code a Go file.
const clause = "package main\n"

// cellFile is the parsed Go code of one cell.
type cellFile struct {
	*source
	text  string
	lines *token.File
	ast   *ast.File
	edits []edit // in order of position
}

// edit replaces the text from one position up to another.
type edit struct {
	from, to token.Pos
	text     string
}

// declarations returns the cell's declarations in order, main included.
func (src *source) declarations() ([]decl, error) {
	fset := token.NewFileSet()
	f := &cellFile{source: src, text: clause + src.code}
	var err error
	f.ast, err = parser.ParseFile(fset, "", f.text, parser.ParseComments|parser.SkipObjectResolution)
	f.lines = fset.File(f.ast.FileStart)
	if err != nil {
		return nil, f.syntaxError(err)
	}
	f.markExits()
	var list []decl
	for _, d := range f.ast.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			list = append(list, f.function(d))
		case *ast.GenDecl:
			list = append(list, f.group(d)...)
		}
	}
	return list, nil
}

func (f *cellFile) syntaxError(err error) error {
	failure := &Error{Cause: CompileError, Cell: f.number, Line: 1, Message: err.Error()}
	var list scanner.ErrorList
	if errors.As(err, &list) {
		// The parser's later messages mostly follow from its first.
		failure.Message = list[0].Msg
		failure.Line = f.line(f.lines.Pos(list[0].Pos.Offset))
		if strings.HasPrefix(failure.Message, "expected declaration") {
			failure.Detail = []string{"Statements go below a line that holds only %%."}
		}
	}
	return failure
}

// line returns the line of the cell at a position.
func (f *cellFile) line(pos token.Pos) int {
	return max(1, min(f.lines.PositionFor(pos, false).Line-1, f.source.lines))
}

// directive tells the compiler that the text after it comes from a position.
func (f *cellFile) directive(pos token.Pos) string {
	return fmt.Sprintf("/*line cell %d:%d*/", f.number, f.line(pos))
}

// quote returns the code between two positions, edited, after a directive.
func (f *cellFile) quote(from, to token.Pos) string {
	var b strings.Builder
	b.WriteString(f.directive(from))
	first, _ := slices.BinarySearchFunc(f.edits, from, func(e edit, p token.Pos) int { return cmp.Compare(e.from, p) })
	for _, e := range f.edits[first:] {
		if e.to > to {
			break
		}
		b.WriteString(f.text[f.lines.Offset(from):f.lines.Offset(e.from)] + e.text)
		from = e.to
	}
	return b.String() + f.text[f.lines.Offset(from):f.lines.Offset(to)]
}

// markExits makes each call of os.Exit or log.Fatal announce its place first,
// because an exit leaves no stack trace.
func (f *cellFile) markExits() {
	ast.Inspect(f.ast, func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			return true
		}
		name := ""
		if sel, ok := call.Fun.(*ast.SelectorExpr); ok {
			if pkg, ok := sel.X.(*ast.Ident); ok && f.line(pkg.Pos()) == f.line(sel.End()) {
				name = pkg.Name + "." + sel.Sel.Name
			}
		}
		switch name {
		case "os.Exit", "log.Fatal", "log.Fatalf", "log.Fatalln":
			text := fmt.Sprintf("%s(%d, %d, %s)", exitFunction, f.number, f.line(call.Pos()), name)
			f.edits = append(f.edits, edit{call.Fun.Pos(), call.Fun.End(), text})
		}
		return true
	})
	slices.SortFunc(f.edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
}

func (f *cellFile) function(fn *ast.FuncDecl) decl {
	d := decl{kind: token.FUNC, names: []string{fn.Name.Name}, line: f.line(fn.Pos())}
	if fn.Doc != nil {
		for _, c := range fn.Doc.List {
			if strings.HasPrefix(c.Text, "//go:") {
				d.text += c.Text + "\n"
			}
		}
	}
	switch {
	case fn.Recv != nil:
		d.names[0] = receiverName(fn) + "~" + fn.Name.Name
	case strings.HasPrefix(fn.Name.Name, "init_"):
		d.text += "func init" + f.quote(fn.Name.End(), fn.End())
		return d
	}
	d.text += f.quote(fn.Pos(), fn.End())
	return d
}

// receiverName returns the name of a method's type, without star or parameters.
func receiverName(method *ast.FuncDecl) (name string) {
	for n := range ast.Preorder(method.Recv) {
		if field, ok := n.(*ast.Field); ok {
			for n := range ast.Preorder(field.Type) {
				if id, ok := n.(*ast.Ident); ok {
					return id.Name
				}
			}
		}
	}
	return ""
}

// group takes an import, type, var or const declaration apart.
func (f *cellFile) group(g *ast.GenDecl) []decl {
	if g.Tok == token.CONST {
		return f.constants(g)
	}
	var list []decl
	for _, spec := range g.Specs {
		switch spec := spec.(type) {
		case *ast.ImportSpec:
			d := decl{kind: token.IMPORT, text: "import " + f.quote(spec.Pos(), spec.End())}
			d.path, _ = strconv.Unquote(spec.Path.Value) // the parser has checked it
			switch {
			case spec.Name == nil:
				d.names = []string{likelyName(d.path)}
			case spec.Name.Name == "." || spec.Name.Name == "_":
				d.names, d.always = []string{spec.Name.Name + "~" + d.path}, true
			default:
				d.names, d.renamed = []string{spec.Name.Name}, true
			}
			list = append(list, d)
		case *ast.TypeSpec:
			list = append(list, decl{kind: token.TYPE, names: []string{spec.Name.Name}, text: "type " + f.quote(spec.Pos(), spec.End())})
		case *ast.ValueSpec:
			list = append(list, f.variables(spec)...)
		}
	}
	return list
}

// variables gives each variable its own declaration, unless one call
// initialises several.
func (f *cellFile) variables(spec *ast.ValueSpec) []decl {
	if len(spec.Values) > 0 && len(spec.Values) != len(spec.Names) {
		d := decl{kind: token.VAR, text: "var " + f.quote(spec.Pos(), spec.End())}
		for _, name := range spec.Names {
			d.names = append(d.names, name.Name)
		}
		return []decl{d}
	}
	var list []decl
	for i, name := range spec.Names {
		text := "var " + f.quote(name.Pos(), name.End())
		if spec.Type != nil {
			text += " " + f.quote(spec.Type.Pos(), spec.Type.End())
		}
		if len(spec.Values) > 0 {
			text += " = " + f.quote(spec.Values[i].Pos(), spec.Values[i].End())
		}
		list = append(list, decl{kind: token.VAR, names: []string{name.Name}, text: text})
	}
	return list
}

// constants keeps a block whole, for the sake of iota, with a gap for each name.
func (f *cellFile) constants(g *ast.GenDecl) []decl {
	d, from := decl{kind: token.CONST}, g.Pos()
	for _, spec := range g.Specs {
		for _, name := range spec.(*ast.ValueSpec).Names {
			d.before = append(d.before, f.quote(from, name.Pos()))
			d.names, from = append(d.names, name.Name), name.End()
		}
	}
	if len(d.names) == 0 {
		return nil
	}
	d.text = f.quote(from, g.End())
	return []decl{d}
}
