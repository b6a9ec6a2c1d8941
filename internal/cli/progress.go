package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/orthant-opt/orthant"
)

// progress shows a solve as it goes: on a terminal, as one line that is
// rewritten, and with --verbose, as a log.
type progress struct {
	mu      sync.Mutex
	w       io.Writer
	log     bool
	columns int // of the terminal
	began   time.Time
	last    time.Time // of the latest line
	lines   int
	width   int // of the line now on the terminal
}

const (
	progressPeriod = 100 * time.Millisecond
	eagerLines     = 20        // logged however quickly they come
	echoWidth      = len("^C") // what a terminal adds to the line on an interrupt
)

// terminalColumns returns the width of the terminal that w is, or 0 if it is none.
func terminalColumns(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	columns, _, _ := term.GetSize(int(f.Fd()))
	return cmp.Or(columns, 80) // a serial line does not know
}

// start returns the function for [orthant.Settings.Progress], which is nil if no
// one would see it.
func (p *progress) start(w io.Writer, columns int, log bool) func(orthant.Report) {
	if columns == 0 && !log {
		return nil
	}
	p.w, p.columns, p.log, p.began = w, columns, log, time.Now()
	p.last = p.began
	return p.show
}

func (p *progress) show(r orthant.Report) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.last) < progressPeriod && !(p.log && p.lines < eagerLines) {
		return
	}
	p.last = time.Now()
	p.lines++
	line := fmt.Sprintf("iteration %-7d objective %-15.8g gap %-8.1e %.1f s", r.Iterations, r.Objective, r.Worst(), p.last.Sub(p.began).Seconds())
	if p.log {
		fmt.Fprintln(p.w, line)
		return
	}
	// A carriage return cannot go back over a line that has wrapped.
	line = line[:min(len(line), max(p.columns-1-echoWidth, 0))]
	p.width = max(p.width, len(line))
	fmt.Fprintf(p.w, "\r%-*s", p.width, line)
}

// erase clears the line on the terminal, before anything else is printed.
func (p *progress) erase() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.width > 0 {
		fmt.Fprintf(p.w, "\r%*s\r", p.width+echoWidth, "")
		p.width = 0
	}
}
