package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/orthant-opt/orthant/internal/safefile"
)

// A summary is text for a person, in aligned columns. Names from a user's file are
// safe to pass to it.
type summary struct{ w *tabwriter.Writer }

func (j *job) printSummary(fill func(*summary)) error {
	return j.print(func(w io.Writer) error {
		s := &summary{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
		fill(s)
		return s.w.Flush()
	})
}

// row adds a line of cells. A line of one cell, or of none, restarts the alignment.
func (s *summary) row(cells ...string) {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = safefile.Terminal(cell)
	}
	fmt.Fprintln(s.w, strings.Join(safe, "\t"))
}

// listed is the most entries that a summary lists.
const listed = 20

// more ends a list that left out some entries.
func (s *summary) more(leftOut int) {
	if leftOut > 0 {
		s.row(fmt.Sprintf("and %d more; --json gives all", leftOut))
	}
}

// A digest is as much of a vector as a summary or a plot shows. Its fields are exported
// so that it can pass between ranks.
type digest struct {
	Length, Nonzeros int
	Largest          []entry // by size, at most listed of them
}

type entry struct {
	Index int
	Name  string
	Value float64
}

// digestOf calls name only for the entries that it keeps.
func digestOf(x []float64, name func(i int) string) digest {
	d := digest{Length: len(x)}
	for i, v := range x {
		if v != 0 {
			d.Nonzeros++
			d.offer(entry{Index: i, Value: v})
		}
	}
	for k, e := range d.Largest {
		d.Largest[k].Name = name(e.Index)
	}
	return d
}

// offer keeps e if it is among the largest so far. Of equals, the first stays ahead.
func (d *digest) offer(e entry) {
	at := len(d.Largest)
	for at > 0 && math.Abs(d.Largest[at-1].Value) < math.Abs(e.Value) {
		at--
	}
	if at < listed {
		d.Largest = slices.Insert(d.Largest[:min(len(d.Largest), listed-1)], at, e)
	}
}

// nonzeros counts a vector's nonzero entries, and lists the largest.
func (s *summary) nonzeros(nameHeading, valueHeading string, d digest) {
	if s.row("nonzeros", fmt.Sprintf("%d of %d", d.Nonzeros, d.Length)); d.Nonzeros == 0 {
		return
	}
	s.row()
	s.row(nameHeading, " "+valueHeading) // past the sign
	for _, e := range d.Largest {
		s.row(e.Name, fmt.Sprintf("% .6g", e.Value))
	}
	s.more(d.Nonzeros - len(d.Largest))
}

// classes names the two classes of a model, given in ascending order.
func (s *summary) classes(names []string) {
	s.row("classes", fmt.Sprintf("%s (+1) against %s (-1)", names[1], names[0]))
}

// firstFew joins a list that may be too long for a line.
func firstFew(list []string) string {
	const few = 8
	if len(list) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(list[:few], ", "), len(list)-few)
	}
	return strings.Join(list, ", ")
}
