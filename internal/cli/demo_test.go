package cli

import (
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

func TestDemoAgreesAcrossEngines(t *testing.T) {
	invoke(t, "demo").exits(exitSolved, "it keeps 10 of the 10")
	if testing.Short() {
		return
	}
	type answers struct{ SVM, Lasso, Portfolio answer }
	want := decode[answers](invoke(t, "demo", "--json").exits(exitSolved))
	got := decode[answers](invoke(t, "demo", "--json", "--solver", "spg").exits(exitSolved))
	testutil.Near(t, "svm", got.SVM.Objective, want.SVM.Objective, 2e-6)
	testutil.Near(t, "lasso", got.Lasso.Objective, want.Lasso.Objective, 2e-6)
	testutil.Near(t, "portfolio", got.Portfolio.Objective, want.Portfolio.Objective, 2e-6)
}
