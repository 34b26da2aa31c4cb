package cell

import (
	"cmp"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Packages are found by reading folders, not by x/tools/imports, which runs
// the go command several times for each file, always in the process's own
// working directory, and may scan the whole module cache.

// folder is the source of a package, or the root of a module.
type folder struct {
	path, dir string
	fixed     bool // in GOROOT or the module cache, so what it holds can be kept
}

// member is an exported declaration of a package.
type member struct{ code, doc string }

// The packages below fixed roots and the members of fixed packages, by folder.
var knownPackages, knownMembers sync.Map

func cached[T any](cache *sync.Map, f folder, read func() T) T {
	if !f.fixed {
		return read()
	}
	once, _ := cache.LoadOrStore(f, sync.OnceValue(read))
	return once.(func() T)()
}

var (
	majorVersion = regexp.MustCompile(`/v\d+$`)
	identifier   = regexp.MustCompile(`^[\pL\d_]*`)
)

// likelyName guesses a package's name from its import path.
func likelyName(importPath string) string {
	base := path.Base(majorVersion.ReplaceAllString(importPath, ""))
	return cmp.Or(identifier.FindString(strings.TrimPrefix(base, "go-")), base)
}

// find returns the first package of a name that has all the given members:
// in the standard library, else in the workspace, else in what that requires.
func (m *module) find(name string, wanted []string) (folder, bool) {
	for _, root := range m.roots {
		for _, pkg := range root.packages()[name] {
			members := pkg.members()
			lacks := func(name string) bool { return members[name].code == "" }
			if len(members) > 0 && !slices.ContainsFunc(wanted, lacks) {
				return pkg, true
			}
		}
	}
	// A misspelt member is best reported as such.
	for _, root := range m.roots {
		for _, pkg := range root.packages()[name] {
			if len(pkg.members()) > 0 && !slices.ContainsFunc(wanted, func(name string) bool { return !token.IsExported(name) }) {
				return pkg, true
			}
		}
	}
	return folder{}, false
}

// locate returns the folder of the package with an import path.
func (m *module) locate(importPath string) (folder, bool) {
	for _, root := range m.roots {
		if rest, ok := strings.CutPrefix(importPath, root.path); ok && (root.path == "" || rest == "" || rest[0] == '/') {
			pkg := folder{importPath, filepath.Join(root.dir, rest), root.fixed}
			if exists(pkg.dir) {
				return pkg, true
			}
		}
	}
	return folder{}, false
}

// packages lists the importable folders below a root by their likely names,
// the best guess first.
func (f folder) packages() map[string][]folder {
	return cached(&knownPackages, f, func() map[string][]folder {
		byName := map[string][]folder{}
		_ = fs.WalkDir(os.DirFS(f.dir), ".", func(rel string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.IsDir() {
				return nil // an unreadable folder offers no package
			}
			dir, name := filepath.Join(f.dir, rel), entry.Name()
			if rel != "." && (name[0] == '.' || name[0] == '_' || exists(filepath.Join(dir, "go.mod")) ||
				slices.Contains([]string{"internal", "testdata", "vendor", "node_modules"}, name)) {
				return fs.SkipDir
			}
			pkg := folder{path.Join(f.path, rel), dir, f.fixed}
			name = likelyName(pkg.path)
			byName[name] = append(byName[name], pkg)
			return nil
		})
		for _, list := range byName {
			slices.SortStableFunc(list, func(a, b folder) int { return cmp.Compare(a.rank(), b.rank()) })
		}
		return byName
	})
}

// rank prefers short paths, and orders the rand packages as goimports does.
func (f folder) rank() int {
	if i := slices.Index([]string{"crypto/rand", "math/rand/v2"}, f.path); i >= 0 {
		return i
	}
	return len(f.path)
}

// members reads a package's exported declarations. A method is listed as
// "Type.Method", and the package's own comment under the empty name.
func (f folder) members() map[string]member {
	return cached(&knownMembers, f, func() map[string]member {
		members := map[string]member{}
		entries, _ := os.ReadDir(f.dir)
		for _, entry := range entries {
			name := entry.Name()
			if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				continue
			}
			if match, _ := build.Default.MatchFile(f.dir, name); match {
				text, _ := os.ReadFile(filepath.Join(f.dir, name))
				addMembers(members, string(text))
			}
		}
		return members
	})
}

// about describes the package itself.
func (f folder) about() member {
	return member{"import " + strconv.Quote(f.path), f.members()[""].doc}
}

// addMembers adds what can be parsed of one file.
func addMembers(members map[string]member, text string) {
	file, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.ParseComments|parser.SkipObjectResolution)
	if file.Name.Name == "main" {
		return
	}
	if file.Doc != nil {
		members[""] = member{doc: file.Doc.Text()}
	}
	add := func(name string, kind token.Token, from, to token.Pos, doc *ast.CommentGroup) {
		if token.IsExported(name) && from < to && to <= file.FileEnd {
			code := kind.String() + " " + strings.TrimPrefix(text[from-file.FileStart:to-file.FileStart], "func ")
			members[name] = member{code, doc.Text()}
		}
	}
	for _, d := range file.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				add(d.Name.Name, token.FUNC, d.Pos(), d.Type.End(), d.Doc)
			} else if d.Name.IsExported() {
				add(receiverName(d)+"."+d.Name.Name, token.FUNC, d.Pos(), d.Type.End(), d.Doc)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					add(spec.Name.Name, d.Tok, spec.Pos(), spec.End(), cmp.Or(spec.Doc, d.Doc))
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						add(name.Name, d.Tok, spec.Pos(), spec.End(), cmp.Or(spec.Doc, spec.Comment, d.Doc))
					}
				}
			}
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
