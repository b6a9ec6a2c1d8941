package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// A screen is a terminal that knows of carriage returns, new lines and wrapping.
type screen struct {
	columns int
	above   string // the finished lines
	line    []byte
	cursor  int
}

func (s *screen) Write(text []byte) (int, error) {
	for _, c := range text {
		if c == '\n' || s.cursor == s.columns && c != '\r' {
			s.above, s.line, s.cursor = s.String()+"\n", nil, 0
		}
		switch {
		case c == '\r' || c == '\n':
			s.cursor = 0
		case s.cursor < len(s.line):
			s.line[s.cursor], s.cursor = c, s.cursor+1
		default:
			s.line, s.cursor = append(s.line, c), s.cursor+1
		}
	}
	return len(text), nil
}

func (s *screen) String() string { return s.above + strings.TrimRight(string(s.line), " ") }

func (s *screen) shows(t *testing.T, want string) {
	t.Helper()
	if got := s.String(); got != want {
		t.Errorf("the screen shows\n%q, want\n%q", got, want)
	}
}

func iteration(k int) orthant.Report {
	return orthant.Report{Iterations: k, Certificate: orthant.Certificate{Objective: 1.5, Gap: 0.25}}
}

// Within synctest the clock moves only by the sleeps, which take no time.
func TestProgressRewritesOneLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &screen{columns: 80}
		j := &job{stderr: s}
		show := j.progress.start(s, s.columns, false)
		show(iteration(1))
		s.shows(t, "") // a quick solve shows nothing
		time.Sleep(progressPeriod)
		show(iteration(1234567890))
		show(iteration(2))
		s.shows(t, "iteration 1234567890 objective 1.5             gap 2.5e-01  0.1 s")
		time.Sleep(time.Second)
		show(iteration(3))
		s.shows(t, "iteration 3       objective 1.5             gap 2.5e-01  1.1 s")

		j.warn("a")
		s.shows(t, "warning: a\n")
		time.Sleep(progressPeriod)
		show(iteration(4))
		fmt.Fprint(s, "^C")
		j.fail(nil, errors.New("b"))
		s.shows(t, "warning: a\northant: b\n")
	})
}

func TestProgressFitsANarrowTerminal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, p := &screen{columns: 30}, new(progress)
		show := p.start(s, s.columns, false)
		for k := range 3 {
			time.Sleep(progressPeriod)
			show(iteration(k))
		}
		s.shows(t, "iteration 2       objective")
		p.erase()
		s.shows(t, "")
	})
}

func TestProgressLogIsThinned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		show := new(progress).start(&log, 0, true)
		for k := range 1000 {
			show(iteration(k))
		}
		for k := range 1000 {
			time.Sleep(progressPeriod / 100)
			show(iteration(k))
		}
		if lines := strings.Count(log.String(), "\n"); lines != eagerLines+10 || strings.Contains(log.String(), "\r") {
			t.Errorf("%d lines:\n%s", lines, &log)
		}
	})
}

func TestNoProgressInAFile(t *testing.T) {
	f, err := os.Open(tempFile(t, "log", ""))
	testutil.Must(t, err)
	defer f.Close()
	if new(progress).start(f, terminalColumns(f), false) != nil {
		t.Error("a file was taken for a terminal")
	}
}
