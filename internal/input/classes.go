package input

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
)

// Signs returns +1 for each sample of the greater of two classes, and −1 for the others.
func (d *Dataset) Signs() ([]float64, error) {
	var err error
	switch n := len(d.Classes); {
	case n == 0:
		err = fmt.Errorf("there are no class labels")
	case n == 1:
		err = fmt.Errorf("there is one class only, %s, and two are needed", source.Quote(d.Classes[0]))
	case n > 2:
		err = fmt.Errorf("there are %d classes (%s, %s, …, %s), and exactly two are needed",
			n, source.Quote(d.Classes[0]), source.Quote(d.Classes[1]), source.Quote(d.Classes[n-1]))
	}
	if err != nil {
		return nil, &format.Error{File: d.File, Err: err}
	}
	signs := make([]float64, len(d.Y))
	for i, class := range d.Y {
		signs[i] = 2*class - 1
	}
	return signs, nil
}

// className spells a numeric label in one way, so that +1, 1 and 1.0 are one class.
func className(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// numberClasses replaces numeric labels by indices into the classes that it returns.
func numberClasses(y []float64) (classes []string) {
	index := map[float64]float64{}
	for _, v := range y {
		index[v] = 0
	}
	for k, v := range slices.Sorted(maps.Keys(index)) {
		index[v], classes = float64(k), append(classes, className(v))
	}
	for i, v := range y {
		y[i] = index[v]
	}
	return classes
}

// textClasses returns the classes in a table's column, and each label's index into them.
func (q request) textClasses(labels []string, r *sheet.Reader) (y []float64, classes []string) {
	y = make([]float64, len(labels))
	seen := map[string]int{}
	var spellings, words []string
	for i, label := range labels {
		k, ok := seen[label]
		if !ok {
			k, seen[label] = len(spellings), len(spellings)
			if v, number := r.Number(label); number && !math.IsInf(v, 0) {
				label = className(v)
			} else {
				words = append(words, label)
			}
			spellings = append(spellings, label)
		}
		y[i] = float64(k)
	}
	if len(words) > 0 && len(words) < len(spellings) {
		q.warn(q.file.Errorf(0, "some labels are numbers, and others are not, such as %s", source.Quote(words[0])))
	}
	if len(sortClasses(words)) < len(words) {
		q.warn(q.file.Errorf(0, "labels that differ only in letter case or spacing are taken as one class"))
	}
	classes = relabel(y, spellings, sortClasses(spellings))
	if k := loneClass(y, len(classes)); k >= 0 && q.like == nil && q.whole() {
		q.warn(q.file.Errorf(0, "only one row has the label %s; is it misspelt?", source.Quote(classes[k])))
	}
	return y, classes
}

// loneClass returns a class with one sample, where the others have ten on average, or -1.
func loneClass(y []float64, classes int) int {
	if classes < 3 || len(y) < 10*(classes-1) {
		return -1
	}
	sizes := make([]int, classes)
	for _, k := range y {
		sizes[int(k)]++
	}
	return slices.Index(sizes, 1)
}

// sortClasses returns one name for each class, in ascending order: by number if all are
// numbers, and otherwise by text.
func sortClasses(names []string) []string {
	type class struct {
		name, key string
		value     float64
	}
	classes, numbers := make([]class, len(names)), true
	for k, name := range names {
		v, ok := source.ParseFloat([]byte(name))
		classes[k], numbers = class{name, Key(name), v}, numbers && ok
	}
	slices.SortFunc(classes, func(a, b class) int {
		if numbers && a.value != b.value {
			return cmp.Compare(a.value, b.value)
		}
		return cmp.Or(strings.Compare(a.key, b.key), strings.Compare(b.name, a.name))
	})
	var sorted []string
	for _, c := range slices.CompactFunc(classes, func(a, b class) bool { return a.key == b.key }) {
		sorted = append(sorted, c.name)
	}
	return sorted
}

// relabel turns indices into from into indices into to, and returns to with any class that it lacked.
func relabel(y []float64, from, to []string) []string {
	index := make(map[string]int, len(to))
	for k, name := range to {
		index[Key(name)] = k
	}
	to = slices.Clip(to)
	moved := make([]float64, len(from))
	for k, name := range from {
		at, ok := index[Key(name)]
		if !ok {
			at, index[Key(name)], to = len(to), len(to), append(to, name)
		}
		moved[k] = float64(at)
	}
	for i, k := range y {
		y[i] = moved[int(k)]
	}
	return to
}
