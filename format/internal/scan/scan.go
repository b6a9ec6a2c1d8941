// Package scan holds what the readers of optimization problems share: lines as
// words, words as numbers, and matrices that remember the line of each entry.
package scan

import (
	"bytes"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant/internal/source"
)

// Relaxed is the warning for a file whose integer variables were let through.
const Relaxed = "integer variables are taken as continuous"

// A Syntax says how a format's lines fall into words.
type Syntax struct {
	Comments    string // the characters that make a line a comment, if they come first in it
	Punctuation string // the characters that part words, besides white space
}

// A Scanner walks through the lines of a file, and keeps the first error. After
// that it yields no more lines and its numbers are zero, so a reader may parse a
// whole line, and then ask OK.
type Scanner struct {
	Line  int      // the number of the current line
	Text  []byte   // the line, without its ending
	Words [][]byte // its words, of which there is at least one

	file           *source.File
	next           int
	comment, blank [256]bool
	err            error
}

// New returns a scanner that stands before the first line of a decoded file.
func New(f *source.File, syntax Syntax) *Scanner {
	s := &Scanner{file: f}
	for _, c := range []byte(syntax.Comments) {
		s.comment[c] = true
	}
	for _, c := range []byte(" \t\r\f\x1a" + syntax.Punctuation) {
		s.blank[c] = true
	}
	return s
}

// Next moves to the next line that has words and is not a comment.
func (s *Scanner) Next() bool {
	for data := s.file.Data; s.OK() && s.next < len(data); {
		end := source.LineEnd(data, s.next)
		s.Text, s.next = bytes.TrimRight(data[s.next:end], "\r"), end+1
		s.Line++
		if s.split(); len(s.Words) > 0 && !s.comment[s.Text[0]] {
			return true
		}
	}
	s.Words = s.Words[:0]
	return false
}

func (s *Scanner) split() {
	s.Words = s.Words[:0]
	start := 0
	for i := 0; i <= len(s.Text); i++ {
		width := 1
		switch {
		case i == len(s.Text) || s.blank[s.Text[i]]:
		case s.Text[i] == 0xc2 && i+1 < len(s.Text) && s.Text[i+1] == 0xa0: // a no-break space
			width = 2
		default:
			continue
		}
		if i > start {
			s.Words = append(s.Words, s.Text[start:i])
		}
		i += width - 1
		start = i + 1
	}
}

// Need moves to the next line, which must exist and hold what is named.
func (s *Scanner) Need(what string) bool {
	if !s.Next() {
		s.Failf("the file is cut short: it ends before %s", what)
	}
	return s.OK()
}

// Expect requires the current line to have n words, which make up what is named.
func (s *Scanner) Expect(n int, what string) bool {
	if len(s.Words) != n {
		s.Failf("expected %s, and found %s", what, source.Quote(bytes.TrimSpace(s.Text)))
	}
	return s.OK()
}

// OK reports whether there has been no error.
func (s *Scanner) OK() bool { return s.err == nil }

// Err returns the first error.
func (s *Scanner) Err() error { return s.err }

// Failf records an error on the current line.
func (s *Scanner) Failf(format string, args ...any) { s.FailAt(s.Line, fmt.Errorf(format, args...)) }

// FailAt records err, unless it is nil, on the given line, or on none for 0.
func (s *Scanner) FailAt(line int, err error) {
	if s.OK() && err != nil {
		s.err = s.file.Errorf(line, "%w", err)
	}
}

// Extended parses a number that may be infinite. Fortran's exponent D is allowed.
func (s *Scanner) Extended(word []byte) float64 {
	v, ok := source.ParseFortran(word)
	if !ok || math.IsNaN(v) {
		s.Failf("%s is not a number", source.Quote(word))
		return 0
	}
	return v
}

// Number parses a finite number.
func (s *Scanner) Number(word []byte) float64 {
	const largest = math.MaxFloat64 / 2 // readers may double an entry
	v := s.Extended(word)
	if math.Abs(v) > largest {
		s.Failf("%s is infinite or too large", source.Quote(word))
		return 0
	}
	return v
}

// Integer parses a whole number, which is what is named and lies in [lo, hi].
func (s *Scanner) Integer(word []byte, what string, lo, hi int) int {
	v, ok := source.ParseFloat(word)
	switch {
	case !ok || v != math.Trunc(v):
		s.Failf("%s is %s, which is not a whole number", what, source.Quote(word))
	case v < float64(lo) || v > float64(hi):
		s.Failf("%s is %s, and must lie between %d and %d", what, source.Quote(word), lo, hi)
	default:
		return int(v)
	}
	return 0
}

// Count parses how many there are of what is named, and holds it to the limits.
func (s *Scanner) Count(word []byte, what string) int {
	n := s.Integer(word, "the number of "+what, 0, math.MaxInt32)
	if !s.Fits(what, n) {
		return 0
	}
	return n
}

// Fits requires a dimension to be within the limits on input, and to leave room
// for solving the problem.
func (s *Scanner) Fits(what string, n int) bool {
	const perEntry = 800 // bytes, in a solver's working vectors
	s.FailAt(s.Line, source.CheckRoom(what, n, perEntry))
	return s.OK()
}
