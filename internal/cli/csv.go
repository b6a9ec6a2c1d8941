package cli

import (
	"encoding/csv"
	"io"

	"github.com/orthant-opt/orthant/internal/safefile"
)

// A column of a CSV file holds either numbers or texts.
type column struct {
	name    string
	numbers []float64
	texts   []string
}

// rowColumn numbers from 1 the rows that have these indices.
func rowColumn(indices []int) column {
	c := column{name: "row", numbers: make([]float64, len(indices))}
	for k, i := range indices {
		c.numbers[k] = float64(i + 1)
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
	if c.texts != nil {
		return safefile.Cell(c.texts[i])
	}
	var digits [32]byte
	return string(appendDigits(digits[:0], c.numbers[i]))
}
