package source

import (
	"fmt"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
)

// CheckPart refuses a part that does not exist.
func CheckPart(p format.Part) error {
	if p.Count < 0 || p.Index < 0 || p.Index >= max(p.Count, 1) {
		reason := fmt.Sprintf("is %d of %d, and there is no such part; they count from 0", p.Index, p.Count)
		return &orthant.InputError{Arg: "Part", Index: -1, Reason: reason, Kind: orthant.ErrInvalid}
	}
	return nil
}

// Whole reports whether p selects everything.
func Whole(p format.Part) bool { return p.Count <= 1 }

// Range returns p's share of n things.
func Range(p format.Part, n int) (start, end int) {
	if Whole(p) {
		return 0, n
	}
	cut := func(k int) int { return n/p.Count*k + min(k, n%p.Count) }
	return cut(p.Index), cut(p.Index + 1)
}

// Span is a range of whole lines of a text, as byte offsets.
type Span struct{ Start, End int }

// Share returns the lines of s that start in p's share of its bytes.
func (s Span) Share(text []byte, p format.Part) Span {
	start, end := Range(p, s.End-s.Start)
	return Span{s.lineStart(text, s.Start+start), s.lineStart(text, s.Start+end)}
}

// Split cuts s into pieces of about the size that one worker should parse at a time.
func (s Span) Split(text []byte) []Span {
	const size = 256 << 10
	pieces := make([]Span, 0, (s.End-s.Start)/size+1)
	for start := s.Start; start < s.End; {
		end := s.lineStart(text, min(start+size, s.End))
		pieces = append(pieces, Span{start, end})
		start = end
	}
	return pieces
}

// lineStart returns the start of the first line of s at or after offset i.
func (s Span) lineStart(text []byte, i int) int {
	if i == s.Start {
		return i
	}
	return min(LineEnd(text[:s.End], i-1)+1, s.End)
}
