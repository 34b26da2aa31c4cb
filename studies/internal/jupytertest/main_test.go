package jupytertest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

var checkout, scratch string

func TestMain(m *testing.M) {
	var err error
	if checkout, err = filepath.Abs("../../.."); err == nil {
		scratch, err = os.MkdirTemp("", "jupyter test ")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", scratch, "example.org/ruin/studies/cmd/ruinkit").CombinedOutput()
})

// ruinkit returns the path of the command.
func ruinkit(t *testing.T) string {
	t.Helper()
	if out, err := build(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return filepath.Join(scratch, "ruinkit")
}

// newUser returns the environment of someone who has never used Jupyter.
func newUser(t *testing.T) []string {
	cache, err := exec.Command("go", "env", "GOCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	env := append(os.Environ(), "JUPYTER_PATH=", "GOCACHE="+string(cache[:len(cache)-1]))
	for _, name := range []string{"JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "XDG_CACHE_HOME"} {
		env = append(env, name+"="+t.TempDir())
	}
	return env
}

// installed returns the environment of a new user who has installed the kernel.
func installed(t *testing.T) []string {
	env := newUser(t)
	run(t, env, ruinkit(t), "kernel", "install")
	return env
}

func run(t *testing.T, env []string, name string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Env = env
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", name, err, out)
	}
}
