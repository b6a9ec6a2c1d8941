package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
)

// putInOrder sorts a series' rows by the first of its label columns, if that holds dates.
func (o *Options) putInOrder(t *Table, labels []labelColumn, r *sheet.Reader) error {
	by := labels[0]
	errorAt := func(row int, err error) error {
		return &format.Error{File: t.File, Line: t.lines[row], Column: by.index + 1, Name: by.Name, Err: err}
	}
	if by.Kind == sheet.Index {
		return nil
	}
	if len(labels) > 1 && by.Kind == sheet.Date && labels[1].Kind == sheet.Date {
		by.cells = withTimes(by.cells, labels[1].cells)
	}
	var order []int
	var tie int
	dates, err := o.parseDates(by.cells, errorAt)
	numbers, numeric := asNumbers(by.cells, r)
	switch {
	case err == nil && (by.Kind == sheet.Date || !numeric):
		order, tie = sorted(dates, time.Time.Compare)
	case numeric:
		if order, tie = sorted(numbers, cmp.Compare); by.Kind != sheet.Date && tie >= 0 {
			return nil // such as a year beside a month
		}
		if err != nil && tie < 0 && by.mayStartAgain() && !risesOrFalls(order) {
			o.warn(errorAt(0, errors.New("these numbers are no dates, and neither rise nor fall, so the rows are taken to be oldest first")))
			return nil
		}
	case by.Kind == sheet.Date:
		return err
	default:
		o.warn(fmt.Errorf("%w, so the rows are taken to be oldest first", err))
		return nil
	}
	if tie >= 0 {
		return errorAt(order[tie], fmt.Errorf("%s is also the date on line %d", source.Quote(by.cells[order[tie]]), t.lines[order[tie-1]]))
	}
	if t.Labels, t.Dates = by.cells, dates; !slices.IsSorted(order) {
		t.reorder(order)
	}
	return nil
}

// mayStartAgain reports whether a greater number in c need not be a later period, as in
// the weeks 52, 1, 2 or the dates 31012024, 01022024.
func (c labelColumn) mayStartAgain() bool {
	return c.Kind == sheet.Date || slices.Contains([]string{"month", "week", "day", "time"}, Key(c.Name))
}

func risesOrFalls(order []int) bool {
	return slices.IsSorted(order) || slices.IsSortedFunc(order, func(a, b int) int { return b - a })
}

// parseDates reads a column of dates. Where nothing settles the order of day and
// month, that is an error if it changes the order of the rows, and a warning if not.
func (o *Options) parseDates(cells []string, errorAt func(row int, err error) error) ([]time.Time, error) {
	dates, err := sheet.ParseDates(cells, o.Dates)
	if err == nil {
		return dates, nil
	}
	if err = errorAt(len(dates), err); !errors.Is(err, sheet.ErrDateOrder) {
		return nil, err
	}
	byDay, _ := sheet.ParseDates(cells, sheet.DayFirst)
	byMonth, _ := sheet.ParseDates(cells, sheet.MonthFirst)
	a, _ := sorted(byDay, time.Time.Compare)
	if b, _ := sorted(byMonth, time.Time.Compare); !slices.Equal(a, b) {
		return nil, err
	}
	o.warn(fmt.Errorf("%w (the rows have the same order either way)", o.advise(err)))
	return byDay, nil
}

// withTimes joins dates to the times of day in another column, if that is what it holds.
func withTimes(dates, times []string) []string {
	joined := make([]string, len(dates))
	for i := range joined {
		joined[i] = dates[i] + " " + times[i]
	}
	if _, err := sheet.ParseDates(joined[:1], sheet.DetectOrder); err != nil && !errors.Is(err, sheet.ErrDateOrder) {
		return dates
	}
	return joined
}

func asNumbers(cells []string, r *sheet.Reader) (numbers []float64, ok bool) {
	numbers = make([]float64, len(cells))
	for i, cell := range cells {
		if numbers[i], ok = r.Number(cell); !ok {
			return nil, false
		}
	}
	return numbers, true
}

// sorted returns the indices of keys in ascending order, and the first place in that
// order whose key equals the one before, or -1.
func sorted[T any](keys []T, compare func(a, b T) int) (order []int, tie int) {
	order = make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(compare(keys[a], keys[b]), a-b) })
	for k := 1; k < len(order); k++ {
		if compare(keys[order[k-1]], keys[order[k]]) == 0 {
			return order, k
		}
	}
	return order, -1
}

// reorder makes row order[i] row i, in place.
func (t *Table) reorder(order []int) {
	t.Labels, t.Dates, t.lines = pick(t.Labels, order), pick(t.Dates, order), pick(t.lines, order)
	held := make([]float64, len(t.columns))
	for start := range order {
		copy(held, t.Values.RawRowView(start))
		i := start
		for order[i] != start {
			t.Values.SetRow(i, t.Values.RawRowView(order[i]))
			i, order[i] = order[i], i
		}
		t.Values.SetRow(i, held)
		order[i] = i
	}
}
