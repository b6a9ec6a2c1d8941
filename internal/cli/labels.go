package cli

import (
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/internal/input"
)

// labels are how the user knows n things, such as features or assets: by name, or
// else by number. No string is made for a number until it is asked for.
type labels struct {
	n      int
	names  []string // nil if there are none
	prefix string   // of a number
	first  int      // the number of the first
	index  map[string]int
}

// featureLabels number the features from 1, or as a LIBSVM file does.
func featureLabels(schema input.Schema) *labels {
	l := &labels{n: schema.Features, names: schema.Names, first: 1}
	if schema.Sparse {
		l.first = schema.IndexBase
	}
	return l
}

func (l *labels) name(i int) string {
	if l.names != nil {
		return l.names[i]
	}
	return l.prefix + strconv.Itoa(l.first+i)
}

// all returns every label, in a slice of its own.
func (l *labels) all() []string {
	all := make([]string, l.n)
	for i := range all {
		all[i] = l.name(i)
	}
	return all
}

// find returns the index that goes with a label, or -1. Case and spacing matter only
// where nothing else differs, and of equal names the first is found.
func (l *labels) find(label string) int {
	if l.names == nil {
		return l.findNumber(label)
	}
	if l.index == nil {
		l.index = make(map[string]int, len(l.names))
		for _, key := range []func(string) string{input.Key, strings.Clone} {
			for i := len(l.names) - 1; i >= 0; i-- {
				l.index[key(l.names[i])] = i
			}
		}
	}
	for _, key := range [...]string{label, input.Key(label)} {
		if i, found := l.index[key]; found {
			return i
		}
	}
	return -1
}

// findNumber is find for a number, whether or not there are names.
func (l *labels) findNumber(text string) int {
	if k, err := strconv.Atoi(strings.TrimSpace(text)); err == nil && k >= l.first && k-l.first < l.n {
		return k - l.first
	}
	return -1
}
