package kkt_test

import (
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func TestCheckSmoothRefusesAnIncompleteOperator(t *testing.T) {
	for mention, p := range map[string]orthant.Operator{"F.P.Forward": &linop.Func{Rows: 2, Cols: 2}, "F.P.Factor": &linop.LowRank{}} {
		testutil.Refused(t, kkt.CheckSmooth(&orthant.Quadratic{P: p}, 2), orthant.ErrInvalid, mention)
	}
}
