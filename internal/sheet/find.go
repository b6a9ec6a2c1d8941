package sheet

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/internal/source"
)

// Columns are those of a file, in order.
type Columns []Column

// Find returns the index of the column with the given name, or else at the given
// position from 1. Letter case and spacing matter only between names that differ in nothing else.
func (all Columns) Find(name string) (int, error) {
	folded, named := source.Fold(name), false
	var exact, loose []int
	for j, c := range all {
		switch named = named || c.Name != ""; {
		case c.Name == "":
		case c.Name == name:
			exact = append(exact, j)
		case source.Fold(c.Name) == folded:
			loose = append(loose, j)
		}
	}
	if exact == nil {
		exact = loose
	}
	position, err := strconv.Atoi(folded)
	switch {
	case len(exact) == 1:
		return exact[0], nil
	case len(exact) > 1:
		return 0, fmt.Errorf("columns %d and %d are both named %s; give a position", exact[0]+1, exact[1]+1, source.Quote(name))
	case err == nil && position >= 1 && position <= len(all):
		return position - 1, nil
	case err == nil || !named:
		return 0, fmt.Errorf("there is no column %s; give a position from 1 to %d", source.Quote(name), len(all))
	}
	return 0, fmt.Errorf("there is no column %s; the columns are %s", source.Quote(name), all.list())
}

// Title returns column j as a message should call it.
func (all Columns) Title(j int) string {
	if name := all[j].Name; name != "" {
		return source.Quote(name)
	}
	return strconv.Itoa(j + 1)
}

func (all Columns) list() string {
	const most = 12
	var names []string
	for _, c := range all[:min(most, len(all))] {
		names = append(names, source.Quote(c.Name))
	}
	if more := len(all) - most; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ")
}
