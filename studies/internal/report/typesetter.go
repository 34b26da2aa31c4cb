package report

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"example.org/ruin/studies/internal/atomicfile"
)

//go:embed typesetter/*.js typesetter/*.json typesetter/*.typ typesetter/*.tmTheme
var embedded embed.FS

// A Typesetter makes PDFs. It is safe for concurrent use.
type Typesetter struct {
	packages string // a node_modules folder
}

// Open returns a typesetter. The first call on a machine tells notify and installs
// the pinned npm packages in the user's cache folder; later ones need no network.
func Open(ctx context.Context, notify func(string)) (*Typesetter, error) {
	if err := need("node"); err != nil {
		return nil, err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, fmt.Errorf("no folder to install Typst in: %w", err)
	}
	pins, err := embedded.ReadFile("typesetter/package-lock.json")
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(pins)
	dir := filepath.Join(cache, "ruinkit", fmt.Sprintf("typst-%s-%x", runtime.GOARCH, sum[:6]))
	unlock, err := atomicfile.Lock(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer unlock()
	t := &Typesetter{filepath.Join(dir, "node_modules")}
	done := filepath.Join(t.packages, ".installed")
	if _, err := os.Stat(done); err == nil {
		return t, nil
	}
	if err := need("npm"); err != nil {
		return nil, err
	}
	notify("installing Typst in " + dir)
	if err := install(ctx, dir); err != nil {
		return nil, fmt.Errorf("cannot install Typst: %w", err)
	}
	return t, atomicfile.Write(done, nil)
}

func need(command string) error {
	if _, err := exec.LookPath(command); err != nil {
		return fmt.Errorf("PDF reports need Node.js 18 or later, with npm, and there is no %q on the PATH: install them (on Debian, nodejs and npm)", command)
	}
	return nil
}

func install(ctx context.Context, dir string) error {
	if err := unpack(dir, "package*.json"); err != nil {
		return err
	}
	if _, err := command(ctx, dir, "npm", "ci", "--omit=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"); err != nil {
		return err
	}
	// To npm the native compiler is optional, and a failure to fetch it no error.
	_, err := command(ctx, dir, "node", "-e", `require("@myriaddreamin/typst-ts-node-compiler")`)
	return err
}

// unpack copies the embedded files that match a pattern to a folder.
func unpack(dir, pattern string) error {
	names, err := fs.Glob(embedded, "typesetter/"+pattern)
	for _, name := range names {
		data, readErr := embedded.ReadFile(name)
		err = errors.Join(err, readErr, os.WriteFile(filepath.Join(dir, filepath.Base(name)), data, 0o666))
	}
	return err
}

func command(ctx context.Context, dir, name string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr, cmd.WaitDelay = dir, &stderr, time.Second
	out, err := cmd.Output()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w\n%.2000s", name, err, strings.TrimSpace(stderr.String()))
	}
	return out, nil
}

// A fault is what typeset.js found wrong in a formula or on a line, counted from 1.
type fault struct {
	Formula, Line int
	Message       string
}

// typeset compiles a document in a folder of its own, which is all that Typst may read.
func (t *Typesetter) typeset(ctx context.Context, d *document) ([]byte, error) {
	if err := errors.Join(d.errs...); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "ruinkit-report-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	latex := []string{}
	for _, f := range d.formulas {
		latex = append(latex, f.latex)
	}
	d.files["main.typ"] = d.source.Bytes()
	d.files["formulas.json"], err = json.Marshal(latex)
	err = errors.Join(err, unpack(dir, "*"), os.Symlink(t.packages, filepath.Join(dir, "node_modules")))
	for name, data := range d.files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), data, 0o666))
	}
	if err != nil {
		return nil, err
	}
	out, err := command(ctx, dir, "node", "typeset.js")
	if err != nil {
		return nil, err
	}
	var faults []fault
	if err := json.Unmarshal(out, &faults); err != nil {
		return nil, fmt.Errorf("the typesetter's answer: %w", err)
	}
	for _, f := range faults {
		err = errors.Join(err, d.explain(f))
	}
	if err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, "main.pdf"))
}
