package main

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"example.org/ruin/studies/internal/notebook"
)

// A board shows the progress of notebooks: on a terminal in one line that keeps
// changing, and in a log by a line at the start of each. Both get a line at its end.
type board struct {
	mu     sync.Mutex
	out    *os.File
	live   bool
	names  []string
	width  int
	status []string // empty unless the notebook is running
}

func newBoard(out *os.File, paths []string) *board {
	info, err := out.Stat()
	b := &board{out: out, status: make([]string, len(paths))}
	b.live = err == nil && info.Mode()&os.ModeCharDevice != 0 && os.Getenv("TERM") != "dumb"
	for _, path := range paths {
		b.names = append(b.names, notebook.Name(path))
		b.width = max(b.width, len([]rune(notebook.Name(path))))
	}
	return b
}

func (b *board) start(i int) {
	if b.live {
		b.update(i, "starting")
	} else {
		b.show(i, "", fmt.Sprintf("start %s\n", b.names[i]))
	}
}

func (b *board) update(i int, status string) {
	if b.live {
		b.show(i, status, "")
	}
}

func (b *board) finish(i int, summary string, took time.Duration, err error) {
	word, detail := "ok", ""
	if err != nil {
		word, detail = "FAIL", err.Error()+"\n"
	}
	line := fmt.Sprintf("%-5s %-*s %5.1f s  %s", word, b.width, b.names[i], took.Seconds(), summary)
	b.show(i, "", strings.TrimRight(line, " ")+"\n"+detail)
}

// show sets a notebook's status and prints text above the changing line.
func (b *board) show(i int, status, text string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.status[i] = status
	if b.live {
		var running []string
		for i, s := range b.status {
			if s != "" {
				running = append(running, b.names[i]+": "+strings.Map(printable, s))
			}
		}
		// Erase the line, and draw it again with wrapping turned off.
		text = "\r\x1b[K" + text + "\x1b[?7l" + strings.Join(running, " | ") + "\x1b[?7h"
	}
	fmt.Fprint(b.out, text)
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
