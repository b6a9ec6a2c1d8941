package conic_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format/cbf"
	"github.com/orthant-opt/orthant/format/mps"
	"github.com/orthant-opt/orthant/format/sdpa"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/conic"
)

func readCorpus(t testing.TB, name string) conic.Problem {
	f, err := os.Open(testutil.Corpus(t, name))
	testutil.Must(t, err)
	defer f.Close()
	switch {
	case strings.Contains(name, ".cbf"):
		p, err := cbf.Read(f, cbf.Options{})
		testutil.Must(t, err)
		return conic.Problem{Q: p.Q, Constant: p.Constant, Lower: p.Lower, Upper: p.Upper, G: p.G, C: p.C, Cones: p.Cones}
	case strings.Contains(name, ".dat-s"):
		p, err := sdpa.Read(f, sdpa.Options{})
		testutil.Must(t, err)
		return conic.Problem{Q: p.Q, G: p.G, C: p.C, Cones: p.Cones}
	}
	p, err := mps.Read(f, mps.Options{})
	testutil.Must(t, err)
	problem := conic.Problem{Q: p.Q, Constant: p.Constant, M: p.M, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper}
	if p.P != nil {
		problem.P = p.P
	}
	return problem
}

// eachPublished runs a test on the public problems whose files have at most the given size.
func eachPublished(t *testing.T, bytes int64, test func(t *testing.T, p planted)) {
	for _, set := range []string{"qp/", "lp/", "conic/"} {
		text, err := os.ReadFile(testutil.Corpus(t, set+"reference.tsv"))
		testutil.Must(t, err)
		table := csv.NewReader(strings.NewReader(string(text)))
		table.Comma = '\t'
		records, err := table.ReadAll()
		testutil.Must(t, err)
		for _, record := range records[1:] {
			name := set + record[0]
			info, err := os.Stat(testutil.Corpus(t, name))
			if testutil.Must(t, err); info.Size() > bytes || strings.Contains(name, "VALUES") { // which is not convex
				continue
			}
			t.Run(name, func(t *testing.T) {
				p := planted{Problem: readCorpus(t, name)}
				testutil.Must(t, p.status.UnmarshalText([]byte(record[3])))
				p.objective, _ = strconv.ParseFloat(record[4], 64)
				test(t, p)
			})
		}
	}
}

func TestPublishedProblemsInOtherUnits(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	eachPublished(t, 5000, func(t *testing.T, p planted) {
		d := newDisguise(testutil.Rand(uint64(len(p.Q))), p.Problem, 100)
		r := solve(t, d.apply(p.Problem), orthant.Settings{MaxIterations: 2000})
		if r.Status != p.status || p.status == optimal && !(math.Abs(r.Objective/d.objective-p.objective) <= 1e-5*max(1, math.Abs(p.objective))) {
			t.Errorf("got %v at %v, want %v at %v", r.Status, r.Objective/d.objective, p.status, p.objective)
		}
	})
}
