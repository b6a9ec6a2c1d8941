package cli

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/orthant-opt/orthant/internal/safefile"
)

// A column of a CSV file holds either numbers or texts.
type column struct {
	name    string
	numbers []float64
	texts   []string
}

// rowNumbers turns indices into the numbers by which a user knows the rows.
func rowNumbers(indices []int) []int {
	numbers := make([]int, len(indices))
	for k, i := range indices {
		numbers[k] = i + 1
	}
	return numbers
}

// rowColumn holds texts, since a number of a million or more would get an exponent.
func rowColumn(indices []int) column {
	c := column{name: "row", texts: make([]string, len(indices))}
	for k, i := range indices {
		c.texts[k] = strconv.Itoa(i + 1)
	}
	return c
}

// writeCSV writes columns of equal length, under a header.
func writeCSV(w io.Writer, columns []column) error {
	out := csv.NewWriter(w)
	record := make([]string, len(columns))
	for k, c := range columns {
		record[k] = safefile.Cell(c.name)
	}
	out.Write(record)
	for i := range len(columns[0].numbers) + len(columns[0].texts) {
		for k, c := range columns {
			record[k] = c.cell(i)
		}
		out.Write(record)
	}
	out.Flush()
	return out.Error()
}

func (c column) cell(i int) string {
	switch {
	case c.texts != nil:
		return safefile.Cell(c.texts[i])
	case c.numbers[i] == 0: // and not -0
		return "0"
	}
	return strconv.FormatFloat(c.numbers[i], 'g', -1, 64)
}
