package svm

import (
	"maps"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
)

// A task is the training of one machine: the samples of its two classes, in
// increasing order. Where there are no classes, all samples are positive.
type task struct{ negative, positive []int }

// samples merges the two lists.
func (t *task) samples() []int {
	all := slices.Concat(t.negative, t.positive)
	slices.Sort(all)
	return all
}

// maxClasses stops a numeric target from being taken for millions of pairs.
const maxClasses = 1000

// split returns the classes, if there are any, and the machines to train. Both
// leave out the samples of weight zero.
func (p *Problem) split(n int) (classes []float64, tasks []task, err error) {
	kept := slices.DeleteFunc(sequence(0, n), func(i int) bool { return p.weight(i) == 0 })
	if p.Type != Classify {
		return nil, []task{{positive: kept}}, nil
	}
	members := map[float64][]int{}
	for _, i := range kept {
		members[p.Y[i]] = append(members[p.Y[i]], i)
	}
	switch classes = slices.Sorted(maps.Keys(members)); {
	case len(classes) == 1:
		return nil, nil, check.Errorf(orthant.ErrInvalid, "Y", check.Whole, "has only one class to train on, and classification needs two")
	case len(classes) > maxClasses:
		return nil, nil, check.Errorf(orthant.ErrTooLarge, "Y", check.Whole,
			"has %d classes, above the limit of %d; for a numeric target, use the type %v", len(classes), maxClasses, Regress)
	}
	eachPair(len(classes), func(_, negative, positive int) {
		tasks = append(tasks, task{members[classes[negative]], members[classes[positive]]})
	})
	return classes, tasks, nil
}

// eachPair calls visit with the two classes of each machine.
func eachPair(classes int, visit func(machine, negative, positive int)) {
	machine := 0
	for negative := range classes {
		for positive := negative + 1; positive < classes; positive++ {
			visit(machine, negative, positive)
			machine++
		}
	}
}
