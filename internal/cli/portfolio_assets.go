package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/plural"
)

// A universe is the assets, to which the rows of other files are matched.
type universe struct {
	labels
	file    string   // that defines them
	leftOut []string // names that other files may hold to no effect
}

func (u *universe) define(file string, names []string, n int, leftOut []string) error {
	u.file, u.labels = file, assetLabels(nil, n)
	for _, list := range leftOut {
		for name := range strings.SplitSeq(list, ",") {
			u.leftOut = append(u.leftOut, input.Key(name))
		}
	}
	return u.adopt(file, names)
}

func assetLabels(names []string, n int) labels {
	return labels{n: n, names: names, prefix: "asset ", first: 1}
}

// adopt names the assets.
func (u *universe) adopt(file string, names []string) error {
	u.labels = assetLabels(names, u.n)
	for i, name := range names {
		if u.find(name) != i {
			return fmt.Errorf("%s: two assets are named %q", file, name)
		}
	}
	return nil
}

// coverage says which assets a file must list.
type coverage bool

const (
	everyAsset coverage = true
	someAssets coverage = false
)

// A listing is a table with an entry for each of some assets: a row, or else a column.
type listing struct {
	*input.Table
	across bool
}

// entries returns the names of the entries, or nil, and their number.
func (l listing) entries() ([]string, int) {
	rows, cols := l.Values.Dims()
	if l.across {
		return l.Names, cols
	}
	return l.Labels, rows
}

// errorf returns an error at entry k.
func (l listing) errorf(k int, message string, args ...any) error {
	if l.across {
		return l.Errorf(-1, k, message, args...)
	}
	return l.Errorf(k, -1, message, args...)
}

// match returns each asset's entry in l, or -1 where it has none. Entries go by
// name if both sides have names, and else by order.
func (u *universe) match(l listing, need coverage) ([]int, error) {
	names, rows := l.entries()
	file, order := l.File, slices.Repeat([]int{-1}, u.n)
	if u.byOrder(names) {
		if rows != u.n {
			return nil, fmt.Errorf("%s has %s for the %s of %s, and no names to match them by", file, plural.Count(rows, "row"), plural.Count(u.n, "asset"), u.file)
		}
		for i := range order {
			order[i] = i
		}
		if u.names == nil && names != nil && !areRowNumbers(names) {
			return order, u.adopt(file, names)
		}
		return order, nil
	}

	for row, label := range names {
		switch i := u.find(label); {
		case i < 0 && slices.Contains(u.leftOut, input.Key(label)):
		case i < 0 && file == u.file:
			return nil, l.errorf(row, "%q names a row and no column", label)
		case i < 0:
			return nil, l.errorf(row, "%q is not an asset of %s", label, u.file)
		case order[i] >= 0:
			return nil, l.errorf(row, "%q is listed twice", label)
		default:
			order[i] = row
		}
	}
	if i := slices.Index(order, -1); i >= 0 && need == everyAsset {
		return nil, fmt.Errorf("%s: there is no row for %s of %s", file, u.name(i), u.file)
	}
	return order, nil
}

// byOrder reports whether rows with these names cannot be matched by name.
func (u *universe) byOrder(names []string) bool {
	unknown := func(label string) bool { return u.find(label) < 0 }
	return names == nil || slices.ContainsFunc(names, unknown) && (u.names == nil || areRowNumbers(names))
}

// areRowNumbers reports whether names count up from 0 or from 1, as pandas and R write them.
func areRowNumbers(names []string) bool {
	first := 1
	if names[0] == "0" {
		first = 0
	}
	for i, label := range names {
		if label != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// readVector returns a file's number for each asset, with NaN where it has none.
// With no file it returns nil.
func (c *portfolioJob) readVector(path, what string, need coverage, in interval) ([]float64, error) {
	if path == "" {
		return nil, nil
	}
	t, err := c.side().Table(path)
	if err != nil {
		return nil, err
	}
	rows, cols := t.Values.Dims()
	across := rows == 1 && (cols > 1 || t.Labels == nil && t.Names != nil && c.assets.find(t.Names[0]) >= 0)
	if cols > 1 && !across {
		return nil, t.Errorf(-1, -1, "there should be one %s for each asset, and there are %d columns of numbers", what, cols)
	}
	order, err := c.assets.match(listing{t, across}, need)
	if err != nil {
		return nil, err
	}
	values := filled(len(order), math.NaN())
	for i, k := range order {
		if k < 0 {
			continue
		}
		row, col := k, 0
		if across {
			row, col = 0, k
		}
		if values[i] = t.Values.At(row, col); !in.holds(values[i]) {
			return nil, t.Errorf(row, col, "the %s of %s is %v, and must be %s", what, c.assets.name(i), values[i], in.words)
		}
	}
	return values, nil
}
