package cell

import (
	"context"
	"errors"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Linking is most of the cost of a cell, so consecutive cells share a binary.
// Each program is compiled unchanged, as a package named main under an import
// path of its own. The go command would refuse to import those, so the compiler
// and linker are called directly. Each cell still gets its own process, which
// learns from cellVariable whose main to call.
//
// Go would initialise every package in that binary. To prevent it, a gate
// package runs first and marks as done the initialisation tasks of all packages
// that the chosen cell does not import. That leans on the runtime's layout of
// those tasks, so it is tried only with toolchains known to have that layout;
// with others, and whenever a step fails, cells are built one by one.
const (
	cellVariable  = "RUINKIT_CELL"
	gatePath      = "0gate" // ready packages are initialised in order of path
	newestBatchGo = "go1.26"
)

// job is a program and, if it was built ahead, the binary that holds it.
type job struct {
	*program
	binary string
	env    []string
}

// batch is the jobs of the next cells that have Go code.
type batch []job

// inert lists the special commands that cannot change a build that succeeds.
var inert = []string{"%autoget", "%noautoget", "%ls", "%list", "%help", "%cd"}

// plan composes a cell's program and those after it that can share its binary,
// and builds as many of them as it can.
func (s *Session) plan(ctx context.Context, src *source, later []Cell) (batch, error) {
	if err := s.module.refresh(); err != nil {
		return nil, err
	}
	p, err := s.compose(ctx, s.memory, src)
	if err != nil {
		return nil, err
	}
	jobs := batch{{program: p}}
	if src.test || len(later) == 0 || !s.canBatch() {
		return jobs, nil
	}
	for _, c := range later {
		src, err := split(c)
		if err != nil || src.test || slices.ContainsFunc(src.specials, func(sp special) bool { return !slices.Contains(inert, sp.name) }) {
			break
		}
		if src.code == "" {
			continue
		}
		if p, err = s.compose(ctx, p.memory, src); err != nil {
			break
		}
		jobs = append(jobs, job{program: p})
	}
	if len(jobs) > 1 {
		_ = s.buildTogether(ctx, jobs) // jobs left without a binary are built, and fail, on their own
	}
	// Fetching a module for one cell may change the imports of the next.
	if built := slices.IndexFunc(jobs, func(j job) bool { return j.binary == "" }); built > 0 {
		jobs = jobs[:built]
	}
	return jobs, nil
}

// harmlessFlag matches the GOFLAGS that ask nothing of the compiler or linker.
var harmlessFlag = regexp.MustCompile(`^--?(buildvcs|mod|modcacherw|overlay|p|tags|trimpath|count|v)(=|$)`)

// canBatch reports whether the go command would add nothing to a plain build.
func (s *Session) canBatch() bool {
	if len(s.goflags) > 0 || version.Compare(version.Lang("go"+s.module.version), newestBatchGo) > 0 {
		return false
	}
	for _, flag := range strings.Fields(s.module.env.GOFLAGS + " " + s.getenv("GOFLAGS")) {
		if !harmlessFlag.MatchString(flag) {
			return false
		}
	}
	entries, err := os.ReadDir(s.module.dir)
	return err == nil && !slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return slices.Contains([]string{".go", ".s", ".syso", ".pgo"}, filepath.Ext(e.Name())) && e.Name() != "main.go"
	})
}

// linker builds one shared binary in a folder.
type linker struct {
	*Session
	dir string
	// needs maps each package to itself and all that it imports, however indirectly.
	needs map[string][]string
}

// buildTogether gives a binary to the jobs before the first that fails to compile.
func (s *Session) buildTogether(ctx context.Context, jobs batch) error {
	l := &linker{Session: s, dir: filepath.Join(s.temp, "batch")}
	if err := errors.Join(os.RemoveAll(l.dir), os.Mkdir(l.dir, 0o700)); err != nil {
		return err
	}
	if err := l.listImports(ctx, jobs); err != nil {
		return err
	}
	if err := l.compile(ctx, gatePath, l.gate(jobs)); err != nil {
		return err
	}
	failures := make([]error, len(jobs))
	var running sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, j := range jobs {
		slots <- struct{}{}
		running.Go(func() {
			entry := fmt.Sprintf("%simport _ %q\nfunc Ruinkit_main() { main() }\n", clause, gatePath)
			failures[i] = l.compile(ctx, jobPath(i), j.text, entry)
			<-slots
		})
	}
	running.Wait()
	if failed := slices.IndexFunc(failures, func(err error) bool { return err != nil }); failed >= 0 {
		jobs = jobs[:failed]
	}
	if len(jobs) == 0 {
		return failures[0]
	}
	if err := l.compile(ctx, "main", dispatcher(len(jobs))); err != nil {
		return err
	}
	binary := filepath.Join(l.dir, "cell")
	_, err := s.goCommand(ctx, "tool", "link", "-s", "-w", "-checklinkname=0",
		"-importcfg", l.file("importcfg", ""), "-o", binary, l.file("main", ".a"))
	if err != nil {
		return err
	}
	for i := range jobs {
		jobs[i].binary, jobs[i].env = binary, []string{cellVariable + "=" + strconv.Itoa(i)}
	}
	// Shell lines may look at the latest program, as under GoNB.
	return os.WriteFile(filepath.Join(s.module.dir, "main.go"), []byte(jobs[len(jobs)-1].text), 0o600)
}

func jobPath(i int) string { return fmt.Sprintf("ruinkit.cell%d/main", i) }

// jobPrefix matches what jobPath adds to the names of functions.
var jobPrefix = regexp.MustCompile(`ruinkit\.cell\d+/`)

func (l *linker) file(path, extension string) string {
	return filepath.Join(l.dir, strings.ReplaceAll(path, "/", "-")+extension)
}

// listImports has the go command check and compile all that the jobs import,
// and writes down where each package's archive is.
func (l *linker) listImports(ctx context.Context, jobs batch) error {
	stub := clause
	config := fmt.Sprintf("packagefile %s=%s\n", gatePath, l.file(gatePath, ".a"))
	for i, j := range jobs {
		for _, d := range j.imports {
			stub += fmt.Sprintf("import _ %q\n", d.path)
		}
		config += fmt.Sprintf("packagefile %s=%s\n", jobPath(i), l.file(jobPath(i), ".a"))
	}
	if err := os.WriteFile(filepath.Join(l.module.dir, "main.go"), []byte(stub), 0o600); err != nil {
		return err
	}
	list, err := l.goCommand(ctx, "list", "-mod=readonly", "-buildvcs=false", "-export", "-deps",
		"-f", `{{if .DepOnly}}{{.ImportPath}} {{join .Deps " "}}={{.Export}}{{end}}`)
	if err != nil {
		return err
	}
	l.needs = map[string][]string{}
	for line := range strings.Lines(list) {
		paths, archive, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
		if needs := strings.Fields(paths); len(needs) > 0 && archive != "" {
			l.needs[needs[0]] = needs
			config += fmt.Sprintf("packagefile %s=%s\n", needs[0], archive)
		}
	}
	return os.WriteFile(l.file("importcfg", ""), []byte(config), 0o600)
}

// compile makes the archive of a package from the text of its files.
func (l *linker) compile(ctx context.Context, path string, files ...string) error {
	args := []string{"tool", "compile", "-p", path, "-lang", version.Lang("go" + l.module.version), "-complete", "-dwarf=false",
		"-importcfg", l.file("importcfg", ""), "-pack", "-o", l.file(path, ".a")}
	for i, text := range files {
		name := l.file(path, fmt.Sprintf("-%d.go", i))
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			return err
		}
		args = append(args, name)
	}
	_, err := l.goCommand(ctx, args...)
	return err
}

// gate returns the package that keeps the other cells, and what only they
// import, from being initialised. A task starts with its state: 2 means done.
// The gate imports nothing, so that no package can be ready before it.
func (l *linker) gate(jobs batch) string {
	users := map[string][]byte{} // for each package, a 1 for each job that needs it
	var paths []string
	for i, j := range jobs {
		needs := append([]string{jobPath(i)}, l.needs["runtime"]...)
		for _, d := range j.imports {
			needs = append(needs, l.needs[d.path]...)
		}
		for _, path := range needs {
			if users[path] == nil {
				users[path], paths = slices.Repeat([]byte{'0'}, len(jobs)), append(paths, path)
			}
			users[path][i] = '1'
		}
	}
	var tasks, skips strings.Builder
	for i, path := range paths {
		if slices.Contains(users[path], '0') {
			// The linker spells a dot in a path's last element as %2e.
			last := strings.LastIndex(path, "/") + 1
			symbol := path[:last] + strings.ReplaceAll(path[last:], ".", "%2e")
			fmt.Fprintf(&tasks, "//go:linkname task%d %s..inittask\nvar task%[1]d uint32\n", i, symbol)
			fmt.Fprintf(&skips, "if %q[Cell] == '0' { task%d = 2 }\n", users[path], i)
		}
	}
	return fmt.Sprintf(`package gate
import _ "unsafe"
//go:linkname environ runtime.envs
var environ []string
var Cell int
%s
func init() {
	const prefix = %q
	for _, pair := range environ {
		if len(pair) > len(prefix) && pair[:len(prefix)] == prefix {
			for _, d := range pair[len(prefix):] { Cell = 10*Cell + int(d-'0') }
		}
	}
	%s
}
`, &tasks, cellVariable+"=", &skips)
}

// dispatcher returns the main package of a binary that holds n cells.
func dispatcher(n int) string {
	var imports, mains strings.Builder
	for i := range n {
		fmt.Fprintf(&imports, "import cell%d %q\n", i, jobPath(i))
		fmt.Fprintf(&mains, "cell%d.Ruinkit_main, ", i)
	}
	return fmt.Sprintf("%simport gate %q\n%sfunc main() { []func(){%s}[gate.Cell]() }\n", clause, gatePath, &imports, &mains)
}
