package input

import (
	"slices"
	"strings"

	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
)

// columns are a table's or an array's.
type columns struct {
	file  *source.File
	all   sheet.Columns
	named bool
}

func columnsOf(r *sheet.Reader) columns { return columns{r.File, r.Columns, r.HasHeader} }

// numbered returns the columns of an array.
func numbered(f *source.File, n int) columns { return columns{file: f, all: make(sheet.Columns, n)} }

// find returns the column that a flag names.
func (c columns) find(nameOrPosition string) (int, error) {
	j, err := c.all.Find(nameOrPosition)
	if err != nil {
		return 0, c.file.Errorf(0, "%w", err)
	}
	return j, nil
}

// remaining returns the columns that are neither blank nor named in ignore. An entry
// that is not one column's name may be several, between commas.
func (c columns) remaining(ignore []string) ([]int, error) {
	ignored := map[int]bool{}
	for _, entry := range ignore {
		names := []string{entry}
		if _, err := c.find(entry); err != nil {
			names = strings.Split(entry, ",")
		}
		for _, name := range names {
			j, err := c.find(name)
			if err != nil {
				return nil, err
			}
			ignored[j] = true
		}
	}
	rest := make([]int, 0, len(c.all))
	for j, column := range c.all {
		if !ignored[j] && column.Kind != sheet.Blank {
			rest = append(rest, j)
		}
	}
	return rest, nil
}

// mayBeIndex returns the warning for a column that is so marked, and is used all the same.
func (c columns) mayBeIndex(j int, use string) error {
	return c.file.Errorf(0, "column %s is taken as %s, though it may only number the rows; --ignore leaves it out", c.all.Title(j), use)
}

// roles says what each column is for. A column that is absent is -1.
type roles struct {
	features        []int
	target, weights int
}

// schema returns what the roles say of a dataset.
func (r roles) schema(all []sheet.Column) Schema {
	s := Schema{IndexBase: 1}
	if r.target >= 0 {
		before, _ := slices.BinarySearch(r.features, r.target)
		s.Target, s.TargetPosition = all[r.target].Name, before+1
	}
	return s
}

// assign gives the columns their roles.
func (q request) assign(c columns) (r roles, err error) {
	rest, err := c.remaining(q.Ignore)
	if err != nil {
		return r, err
	}
	take := func(name string) (j int, err error) {
		if name == "" {
			return -1, nil
		}
		if j, err = c.find(name); err != nil {
			return 0, err
		}
		at := slices.Index(rest, j)
		if at < 0 {
			return 0, q.file.Errorf(0, "column %s is empty, or is given to more than one of --target, --weights and --ignore", c.all.Title(j))
		}
		rest = slices.Delete(rest, at, at+1)
		return j, nil
	}
	if r.target, err = take(q.Target); err != nil {
		return r, err
	}
	if r.weights, err = take(q.Weights); err != nil {
		return r, err
	}
	switch {
	case q.like == nil:
		return q.forTraining(c, rest, r)
	case c.named && q.like.Names != nil:
		return q.byName(c, rest, r)
	}
	return q.byPosition(c, rest, r)
}

// forTraining takes the last column as the target if none is named, and the rest as features.
func (q request) forTraining(c columns, rest []int, r roles) (roles, error) {
	for at := len(rest) - 1; at >= 0 && r.target < 0 && q.goal != NoTarget; at-- {
		if j := rest[at]; !c.all[j].DescribesRows() || c.all[j].Kind == sheet.Name && q.goal == Classes && at > 0 {
			r.target, rest = j, slices.Delete(rest, at, at+1)
		}
	}
	for _, j := range rest {
		switch column := c.all[j]; {
		case !column.DescribesRows():
			if r.features = append(r.features, j); column.MayBeIndex {
				q.warn(c.mayBeIndex(j, "a feature"))
			}
		case c.named || column.Kind != sheet.Index: // the reader has noted an index with no header
			q.warn(q.file.Errorf(0, "column %s is the rows' %s, and is not a feature", c.all.Title(j), column.Kind))
		}
	}
	switch {
	case len(r.features) == 0 && r.target >= 0:
		return r, q.file.Errorf(0, "there is no column of features beside the target, column %s", c.all.Title(r.target))
	case len(r.features) == 0:
		return r, q.file.Errorf(0, "there is no column of numbers")
	case q.goal == NoTarget:
		r.target = -1
	}
	return r, nil
}

// byName finds the model's features and target. Columns with the same name match in order.
func (q request) byName(c columns, rest []int, r roles) (roles, error) {
	named := map[string][]int{}
	for _, j := range rest {
		if column := c.all[j]; column.Name != "" || column.Kind != sheet.Index {
			named[Key(column.Name)] = append(named[Key(column.Name)], j)
		}
	}
	take := func(name string) int {
		same := named[Key(name)]
		if len(same) == 0 {
			return -1
		}
		at := max(0, slices.IndexFunc(same, func(j int) bool { return c.all[j].Name == name }))
		j := same[at]
		copy(same[1:], same[:at])
		named[Key(name)] = same[1:]
		return j
	}
	for _, name := range q.like.Names {
		j := take(name)
		if j < 0 {
			return r, q.file.Errorf(0, "there is no column %s, which the model needs", source.Quote(name))
		}
		r.features = append(r.features, j)
	}
	if r.target < 0 && q.like.Target != "" {
		r.target = take(q.like.Target)
	}
	if r.target >= 0 && q.Target == "" && c.all[r.target].Empty {
		r.target = -1 // a column left empty for the answers
	}
	return r, nil
}

// byPosition takes the columns in order, with the target, if there is room for one,
// where the training data had it.
func (q request) byPosition(c columns, rest []int, r roles) (roles, error) {
	r.features = slices.DeleteFunc(rest, func(j int) bool { return c.all[j].DescribesRows() })
	want := q.like.Features
	if r.target < 0 && len(r.features) == want+1 {
		at := want
		if q.like.TargetPosition > 0 {
			at = q.like.TargetPosition - 1
		}
		r.target = r.features[at]
		r.features = slices.Delete(r.features, at, at+1)
	}
	if len(r.features) != want {
		return r, q.file.Errorf(0, "there are %s of data, and the model needs %s, with or without a target",
			plural.Count(len(r.features), "column"), plural.Count(want, "feature"))
	}
	if q.like.Names != nil {
		q.warn(q.file.Errorf(0, "the columns have no names, so they are matched to the model's by position"))
	}
	return r, nil
}
