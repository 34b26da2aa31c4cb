// Package testenv lets a test ask for the tools that it needs, and compare folders.
package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Missing skips the test and names what it lacks. With RUINKIT_NO_SKIP=1 the
// test fails instead.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("RUINKIT_NO_SKIP") == "1" {
		t.Fatalf("%s is missing, and RUINKIT_NO_SKIP=1 allows no skip", what)
	}
	t.Skipf("%s is missing", what)
}

// Need calls [Missing] unless all the commands are on the path.
func Need(t testing.TB, commands ...string) {
	t.Helper()
	for _, name := range commands {
		if _, err := exec.LookPath(name); err != nil {
			Missing(t, name)
		}
	}
}

// Python returns an interpreter that can import the module, or calls [Missing].
func Python(t testing.TB, module string) string {
	t.Helper()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	Missing(t, "Python's "+module)
	return ""
}
