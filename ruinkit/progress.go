package ruinkit

import (
	"fmt"
	"os"
	"sync"
	"time"

	"example.org/ruin/internal/markup"
	"example.org/ruin/internal/wire"
	"example.org/ruin/ruinkit/estimate"
)

// Progress is an option that shows a solver's or a simulation's progress.
//
//	result, err := model.Simulate(us, ruinkit.Progress("paths"))
func Progress(label string) estimate.Option { return estimate.Progress(ProgressBar(label)) }

// ProgressBar returns a function that moves a new progress bar, for a loop of
// your own. It may be called often and from any goroutine. A headless run keeps
// no bars; outside a notebook the bar is text on standard error.
func ProgressBar(label string) func(done, total int) {
	var (
		mu      sync.Mutex
		id      string
		shown   time.Time
		percent = -1
	)
	return func(done, total int) {
		mu.Lock()
		defer mu.Unlock()
		total = max(total, 1)
		done = min(max(done, 0), total)
		now := int(100 * float64(done) / float64(total))
		if now == percent || done < total && time.Since(shown) < 200*time.Millisecond {
			return
		}
		shown, percent = time.Now(), now
		text := fmt.Sprintf("%s: %d%%", markup.Plain(label), percent)
		if send == nil {
			fmt.Fprint(os.Stderr, "\r", text)
			if done == total {
				fmt.Fprintln(os.Stderr)
			}
			return
		}
		if id == "" { // GoNB never forgets an id, so each run needs new ones
			id = fmt.Sprintf("ruinkit-%d-%p", shown.UnixNano(), &mu)
		}
		m := htmlMessage(text, "", fmt.Sprintf(`<progress value="%d" max="100"></progress> %s: %d%%`,
			percent, markup.HTML(label), percent))
		m.DisplayID = id
		display(m, wire.Progress{Label: label, Done: done, Total: total})
	}
}
