package input

import "github.com/orthant-opt/orthant/internal/sheet"

// Words reads every cell of a table as text, column by column. Nothing tells a header
// from a row of words, so the first row is among them. The Table places errors.
func (o *Options) Words(path string) ([][]string, *Table, error) {
	headless := *o
	headless.Format, headless.Layout.Header = Delimited, sheet.NoHeader
	f, _, err := headless.open(path, Delimited)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	r, err := headless.openTable(f)
	if err != nil {
		return nil, nil, o.advise(err)
	}
	all := sheet.Selection{Lines: true}
	for j := range r.Columns {
		all.Texts = append(all.Texts, j)
	}
	cells, err := r.Read(all)
	if err != nil {
		return nil, nil, o.advise(err)
	}
	return cells.Texts, &Table{File: f.Name, lines: cells.Lines}, nil
}
