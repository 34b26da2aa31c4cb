//go:build unix

package cell

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// keeperScript waits for the end of its input, which comes only when this
// process dies. It then ends its process group and removes the session's files.
const keeperScript = `read _; trap '' TERM; kill -TERM 0; rm -rf -- "$1"; kill -KILL 0`

// processGroup holds a session's processes and their descendants.
type processGroup struct {
	temp string

	mu       sync.Mutex
	keeper   *exec.Cmd // leads the group
	lifeline io.Closer // the keeper's input
}

// start starts a command in the group.
func (g *processGroup) start(cmd *exec.Cmd) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if err := g.open(); err != nil {
		return err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.keeper.Process.Pid}
	return cmd.Start()
}

// open starts the keeper if there is none.
func (g *processGroup) open() (err error) {
	if g.keeper != nil {
		return nil
	}
	keeper := exec.Command("/bin/sh", "-c", keeperScript, "ruinkit-keeper", g.temp)
	keeper.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if g.lifeline, err = keeper.StdinPipe(); err != nil {
		return err
	}
	if err := keeper.Start(); err != nil {
		return err
	}
	g.keeper = keeper
	return nil
}

// kill ends every process in the group. If the session goes on, a new keeper
// takes over its files.
func (g *processGroup) kill(goOn bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.keeper != nil {
		_ = syscall.Kill(-g.keeper.Process.Pid, syscall.SIGKILL) // fails only if all are gone
		_ = g.keeper.Wait()
		g.keeper = nil
	}
	if goOn {
		_ = g.open() // the next start tries again
	}
}

func makeFIFO(path string) error { return syscall.Mkfifo(path, 0o600) }

// readReady reads what a pipe holds without waiting. It returns io.EOF once
// nothing more can come.
func readReady(fd uintptr, buffer []byte) (int, error) {
	for {
		switch n, err := syscall.Read(int(fd), buffer); {
		case errors.Is(err, syscall.EINTR):
		case errors.Is(err, syscall.EAGAIN):
			return 0, nil
		case n <= 0:
			return 0, io.EOF
		default:
			return n, nil
		}
	}
}

// dumpStacks asks a Go program to print its stacks and exit. Of the running
// goroutines it can print only the one on the thread that takes the signal, so
// where /proc lists threads, the signal goes to the busiest.
func dumpStacks(p *os.Process) error {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", p.Pid))
	busiest, most := 0, -1
	for _, path := range threads {
		stat, _ := os.ReadFile(path)
		// After the name come the state and, eleven fields on, the user time.
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) < 12 || fields[0] != "R" {
			continue
		}
		if ticks, _ := strconv.Atoi(fields[11]); ticks > most {
			busiest, _ = strconv.Atoi(filepath.Base(filepath.Dir(path)))
			most = ticks
		}
	}
	if busiest > 0 && syscall.Kill(busiest, syscall.SIGQUIT) == nil {
		return nil
	}
	return p.Signal(syscall.SIGQUIT)
}
