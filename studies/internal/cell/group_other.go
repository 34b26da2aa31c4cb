//go:build !unix

package cell

import (
	"errors"
	"os"
	"os/exec"
)

var errNotUnix = errors.New("notebooks run on Unix systems only; on Windows, use WSL")

// processGroup starts nothing here, so that [New] fails.
type processGroup struct{ temp string }

func (*processGroup) start(*exec.Cmd) error { return errNotUnix }
func (*processGroup) kill(bool)             {}

func makeFIFO(string) error                  { return errNotUnix }
func readReady(uintptr, []byte) (int, error) { return 0, errNotUnix }
func dumpStacks(*os.Process) error           { return errNotUnix }
