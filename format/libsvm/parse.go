package libsvm

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/source"
)

// parse reads the lines of a span into the room that c has.
func (p *parser) parse(c *piece, span source.Span) {
	text := p.file.Data[:span.End]
	for i := span.Start; i < len(text); i++ {
		if i = source.SkipBlanks(text, i); !endsRow(text, i) {
			end, err := p.parseRow(c, text, i)
			switch {
			case err == nil:
			case p.drop && errors.Is(err, format.ErrMissing):
				c.dropped = append(c.dropped, c.rows+len(c.dropped))
			default:
				c.err, c.errAt = err, i
				return
			}
			i = end
		}
		if i < len(text) && text[i] != '\n' {
			i = source.LineEnd(text, i)
		}
	}
}

// parseRow adds the row at text[start:] to c, and returns how far it has read.
func (p *parser) parseRow(c *piece, text []byte, start int) (i int, err error) {
	row := c.firstRow + c.rows
	if i = start; p.labelled {
		if p.labels[row], i, err = label(text, i); err != nil {
			return i, err
		}
	}
	first := c.firstEntry + c.entries
	index, values := p.index[first:], p.values[first:]
	n, previous, sorted := 0, -1, true
	for {
		if run, end := source.ScanPairs(index[n:], values[n:], text, i, previous); run > 0 {
			n, previous, i = n+run, int(index[n+run-1])+1, end
		}
		if i = source.SkipBlanks(text, i); endsRow(text, i) {
			break
		}
		j, colon := source.ScanIndex(text, i)
		v, end := source.ScanFloat(text, colon+1, '.')
		if colon == i || end == colon+1 || text[colon] != ':' || !endsWord(text, end) || v-v != 0 || j > source.MaxDimension {
			if i, err = p.oddPair(text, i, i == start); err != nil {
				return i, err
			}
			continue
		}
		index[n], values[n] = int32(j-1), v
		sorted = sorted && j > previous
		n, previous, i = n+1, j, end
	}
	if index = index[:n]; !sorted {
		if err := sortRow(index, values[:n]); err != nil {
			return i, err
		}
	}
	if n > 0 {
		c.least = min(c.least, int(index[0])+1)
		if last := int(index[n-1]) + 1; last > c.greatest {
			c.greatest, c.greatestAt = last, start
		}
	}
	c.rows, c.entries, p.ends[row+1] = c.rows+1, c.entries+n, first+n
	return i, nil
}

// label reads the label at text[i:].
func label(text []byte, i int) (v float64, end int, err error) {
	if v, end = source.ScanFloat(text, i, '.'); end > i && endsWord(text, end) && v-v == 0 {
		return v, end, nil
	}
	switch word := wordAt(text, i); {
	case isPair(text, i):
		err = errors.New("the row has no label, and the first row has one")
	case bytes.IndexByte(word, ',') > 0:
		err = fmt.Errorf("the label %s is not one number; a row cannot have several, and the decimal mark is a point", source.Quote(word))
	default:
		err = fmt.Errorf("in the label, %w", badNumber(word))
	}
	return 0, i, err
}

// oddPair takes a word that is not an index with a finite value. It passes over
// a query's number, and says what is wrong with anything else.
func (p *parser) oddPair(text []byte, i int, leading bool) (end int, err error) {
	word := wordAt(text, i)
	name, value, found := bytes.Cut(word, []byte{':'})
	j, digits := source.ScanIndex(name, 0)
	switch {
	case found && string(name) == "qid":
		return i + len(word), nil
	case !found && leading:
		return i, errors.New("the row has a label, and the first row has none")
	case !found:
		return i, fmt.Errorf("%s is not index:value", source.Quote(word))
	case digits == 0 || digits < len(name):
		return i, fmt.Errorf("the index in %s is not a whole number from 0 up", source.Quote(word))
	case j > source.MaxDimension:
		return i, fmt.Errorf("%w: the index in %s is past the limit of %d", orthant.ErrTooLarge, source.Quote(word), source.MaxDimension)
	case len(value) == 0:
		return i, fmt.Errorf("%s has no value after its colon", source.Quote(word))
	}
	return i, fmt.Errorf("in feature %d, %w", j, badNumber(value))
}

// badNumber says why word is not a finite number.
func badNumber(word []byte) error {
	if source.IsMissing(word) {
		return fmt.Errorf("%w (%s)", format.ErrMissing, source.Quote(word))
	}
	if v, ok := source.ParseFloat(word); ok && math.IsInf(v, 0) {
		return fmt.Errorf("%s is not finite", source.Quote(word))
	}
	return fmt.Errorf("%s is not a number", source.Quote(word))
}

// sortRow sorts a row's entries by index, and refuses one that is given twice.
func sortRow(index []int32, values []float64) error {
	source.SortRow(index, values)
	for k := 1; k < len(index); k++ {
		if index[k] == index[k-1] {
			return fmt.Errorf("index %d occurs twice", index[k]+1)
		}
	}
	return nil
}

// firstRow returns the offset of the first row of data.
func firstRow(text []byte) (i int, ok bool) {
	for ; i < len(text); i = source.LineEnd(text, i) + 1 {
		if i = source.SkipBlanks(text, i); !endsRow(text, i) {
			return i, true
		}
	}
	return 0, false
}

func endsRow(text []byte, i int) bool { return i == len(text) || text[i] == '\n' || text[i] == '#' }

func endsWord(text []byte, i int) bool {
	return i == len(text) || text[i] == ' ' || text[i] == '\n' || text[i] == '\t' || text[i] == '\r' || text[i] == '#'
}

func wordAt(text []byte, i int) []byte {
	end := i
	for !endsWord(text, end) {
		end++
	}
	return text[i:end]
}

func isPair(text []byte, i int) bool { return countColons(wordAt(text, i)) > 0 }

func countColons(text []byte) int { return bytes.Count(text, []byte{':'}) }
