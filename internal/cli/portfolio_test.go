package cli

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

type portfolioAnswer struct {
	answer
	Reason                                     string
	Return, Volatility, Sharpe, Turnover, Cost float64
	Annualized                                 struct{ Return, Volatility, Sharpe float64 }
	Periods                                    struct {
		Used, Dropped int
		Missing       map[string]int
	}
	Limits []struct {
		Name    string
		Value   float64
		Binding bool
	}
	Frontier []portfolioAnswer
}

// allocate runs the portfolio command. In the command line, a word with a newline in
// it stands for a file of that content.
func allocate(t *testing.T, line ...string) outcome {
	args := []string{"portfolio"}
	for _, word := range line {
		if strings.Contains(word, "\n") {
			args = append(args, tempFile(t, "data.csv", word))
		} else {
			args = append(args, strings.Fields(word)...)
		}
	}
	return invoke(t, args...)
}

func allocated(t *testing.T, line ...string) portfolioAnswer {
	t.Helper()
	return decode[portfolioAnswer](allocate(t, append(line, "--json")...).exits(exitSolved))
}

const (
	weeklyPrices  = "../../examples/prices.csv --prices"
	twoCovariance = "asset,A,B\nA,.01,0\nB,0,.04\n"
	threeAlike    = "asset,A,B,C\nA,1,0,0\nB,0,1,0\nC,0,0,1\n"
)

func TestPortfolioNewestDateFirst(t *testing.T) {
	a := allocated(t, "date,A\n2024-03-01,121\n2024-02-01,110\n2024-01-01,100\n", "--prices")
	testutil.Near(t, "return", a.Return, 0.1, 1e-14)
	if a.Volatility != 0 || a.Periods.Used != 2 {
		t.Errorf("%+v", a)
	}
}

func TestPortfolioNeverFillsAMissingPrice(t *testing.T) {
	const prices = "date,A,B\n2024-01-01,100,1\n2024-02-01,,2\n2024-03-01,121,3\n2024-04-01,133.1,3\n"
	a := allocated(t, prices, "--prices --risk cvar")
	testutil.Near(t, "return", a.Return, 0.1, 1e-14)
	if p := a.Periods; p.Used != 1 || p.Dropped != 2 || len(p.Missing) != 1 || p.Missing["A"] != 2 {
		t.Errorf("%+v", p)
	}
	allocate(t, prices, "--prices --risk cvar").exits(exitSolved, "warning: dropped 2 of 3 periods", "1, and 2 dropped for A (2)")
	allocate(t, prices, "--prices").exits(1, "A (2)", "a variance needs two")
	if a := allocated(t, prices, "--prices --ignore A"); a.Periods.Used != 3 {
		t.Errorf("without A: %+v", a.Periods)
	}
}

func TestPortfolioMatchesAssetsByName(t *testing.T) {
	for _, line := range [][]string{
		{"--covariance", twoCovariance, "--mean", "asset,mean\nB,.10\nA,.05\n"},
		{"--covariance", "asset,A,B\nB,0,.04\nA,.01,0\n", "--mean", "b,a\n.10,.05\n"},
		{"--covariance", twoCovariance, "--mean", ",0\n0,.05\n1,.10\n"},
		{"--covariance", ".01,0\n0,.04\n", "--mean", "A,.05\nB,.10\n"},
		{"--covariance", "asset,A,X,B\nA,.01,0,0\nX,0,1,0\nB,0,0,.04\n", "--ignore X --mean", "X,9\nB,.10\nA,.05\n"},
		{"--factors", "asset,f\nA,0\nB,.1\n", "--specific-variance", "B,.03\nA,.01\n", "--mean", "B,.10\nA,.05\n"},
	} {
		a := allocated(t, append(line, "--risk-aversion 2")...)
		testutil.NearSlice(t, strings.Join(line, " "), a.X, []float64{0.3, 0.7}, 1e-6)
		if !slices.Equal(a.Names, []string{"A", "B"}) {
			t.Errorf("%q: the names are %v", line, a.Names)
		}
	}
}

func TestPortfolioLimitsFromFiles(t *testing.T) {
	weights := func(want []float64, line ...string) portfolioAnswer {
		t.Helper()
		a := allocated(t, append(line, "--covariance", threeAlike)...)
		testutil.NearSlice(t, strings.Join(line, " "), a.X, want, 1e-6)
		return a
	}
	weights([]float64{0.5, 0.4, 0.1}, "--bounds", "asset,min,max\nC,,0.1\nA,0.5,\n")
	weights([]float64{0.45, 0.1, 0.45}, "--bounds", "asset,upper\nB,0.1\n")
	weights([]float64{0.45, 0.1, 0.45}, "--bounds", "max,asset\n0.1,B\n")
	weights([]float64{0.2, 0.6, 0.2}, "--groups", "asset,sector\nA,45\nB,10\nC,45\n", "--group-limits", "group,max\n45,0.4\n")
	weights([]float64{0.2, 0.6, 0.2}, "--groups", "A,x\nB,y\nC,x\n", "--group-limits", "max,sector\n0.4,x\n")
	for _, groups := range []string{"ticker,sector,region\nC,tech,us\nB,oil,us\nA,Tech,eu\nZ,oil,eu\n", "A,tech\nB,oil\nC,tech\n"} {
		a := weights([]float64{0.2, 0.6, 0.2}, "--groups", groups, "--group-limits", "group,max\ntech,0.4\noil,0.9\n")
		if l := a.Limits; len(l) != 2 || l[0].Name != "group tech" || !l[0].Binding || l[1].Binding {
			t.Errorf("%+v", l)
		}
	}
	a := weights([]float64{0.1, 0.8, 0.1}, "--holdings", "asset,weight\nB,1\n", "--max-turnover 0.4")
	testutil.Near(t, "turnover", a.Turnover, 0.4, 1e-6)
	// Trading stops where the slopes of the variance differ by the costs of both sides.
	a = weights([]float64{0.25, 0.5, 0.25}, "--holdings", "B,1\n", "--cost 0.1 --costs", "B,0.4\n")
	testutil.Near(t, "cost", a.Cost, 0.25, 1e-6)
}

func TestPortfolioTracksAColumn(t *testing.T) {
	const returns = "A,index,B,C\n.04,.01,0,.02\n0,.03,.04,.01\n-.04,.02,.04,-.03\n.08,-.01,-.04,0\n.04,.04,.04,.07\n"
	a := allocated(t, returns, "--benchmark index")
	testutil.NearSlice(t, "weights", a.X, []float64{0.25, 0.75, 0}, 1e-6)
	if !slices.Equal(a.Names, []string{"A", "B", "C"}) {
		t.Errorf("the names are %v", a.Names)
	}
}

func TestPortfolioReport(t *testing.T) {
	a := allocated(t, weeklyPrices, "--max-sharpe --risk-free 0.0005 --periods-per-year 52")
	testutil.Near(t, "Sharpe ratio", a.Sharpe, (a.Return-0.0005)/a.Volatility, 1e-12)
	testutil.Near(t, "objective", a.Objective, -a.Sharpe, 1e-12)
	year := a.Annualized
	testutil.NearSlice(t, "per year", []float64{year.Return, year.Volatility, year.Sharpe},
		[]float64{52 * a.Return, math.Sqrt(52) * a.Volatility, math.Sqrt(52) * a.Sharpe}, 1e-12)

	text := allocate(t, "--covariance", twoCovariance, "--mean", ".05\n.1\n", "--min-return 0.09 --max-weight 0.8").
		exits(exitSolved, "at its cap", "return ≥ 0.09", "binds").stdout
	if strings.Index(text, "\nB ") > strings.Index(text, "\nA ") {
		t.Errorf("the largest holding is not first in\n%s", text)
	}
	if o := allocate(t, "--covariance", ".04,-.04\n-.04,.04\n", "--mean", "1\n2\n").exits(exitSolved); strings.Contains(o.stdout, "NaN") || strings.Contains(o.stdout, "Inf") {
		t.Errorf("with no risk:\n%s", o.stdout)
	}
}

func TestPortfolioFrontierAndPlots(t *testing.T) {
	dir := t.TempDir()
	out, picture := filepath.Join(dir, "out.csv"), filepath.Join(dir, "plot.svg")
	a := decode[portfolioAnswer](invoke(t, "portfolio", "--covariance", tempFile(t, "s.csv", twoCovariance), "--mean", tempFile(t, "m.csv", ".05\n.1\n"),
		"--frontier", "3", "--json", "--out", out, "--plot", picture).exits(exitSolved))
	if len(a.Frontier) != 3 {
		t.Fatalf("%+v", a)
	}
	testutil.NearSlice(t, "the middle", a.Frontier[1].X, []float64{0.4, 0.6}, 1e-6)
	if table := contentOf(t, out); !strings.HasPrefix(table, "return,volatility,A,B\n") || !strings.HasSuffix(table, "\n0.1,0.2,0,1\n") {
		t.Errorf("the table is\n%s", table)
	}
	if !strings.Contains(contentOf(t, picture), "Efficient frontier") {
		t.Error("no frontier was drawn")
	}
	invoke(t, "portfolio", "../../examples/prices.csv", "--prices", "--plot", picture).exits(exitSolved)
	if !strings.Contains(contentOf(t, picture), "bonds") {
		t.Error("no weights were drawn")
	}
}

func TestPortfolioNeverSuggestsAnAlphaOfZero(t *testing.T) {
	if a := allocated(t, weeklyPrices, "--risk cvar --alpha 1"); a.Warnings != nil {
		t.Errorf("got %q", a.Warnings)
	}
}

func TestPortfolioSaysWhatIsWrong(t *testing.T) {
	two := func(line ...string) []string { return append(line, "--covariance", twoCovariance) }
	for _, c := range []struct {
		code    int
		mention string
		line    []string
	}{
		{0, "give --prices", []string{"../../examples/prices.csv"}},
		{0, "1% is 0.01", []string{"A,B\n1.2,-3\n-2,0.5\n"}},
		{0, "give 0.05", []string{weeklyPrices, "--risk cvar --alpha 0.95"}},
		{0, "--risk-free is per period", []string{weeklyPrices, "--risk-free 0.03 --periods-per-year 52"}},
		{0, "no weight may be negative", two("--max-leverage 1.6")},
		{0, "the holdings sum to 300", two("--holdings", "A,100\nB,200\n")},
		{0, "in no group: B", two("--groups", "A,x\n", "--group-limits", "x,0,1\n")},

		{3, "the caps sum to 0.9", []string{"--covariance", threeAlike, "--max-weight 0.3"}},
		{3, "the caps sum to 0.6", []string{weeklyPrices, "--max-weight 0.1 --frontier 3 --json"}},
		{3, "the highest possible return is 0.1", two("--mean", ".05\n.1\n", "--min-return 0.2")},
		{3, "more than the risk-free rate", two("--mean", ".05\n.1\n", "--max-sharpe --risk-free 0.2")},
		{3, "the return has no upper limit", []string{weeklyPrices, "--min-weight -inf --max-weight inf --frontier 3"}},

		{1, "data.csv: the matrix is not positive semidefinite: it has the eigenvalue -1", []string{"--covariance", "1,2\n2,1\n"}},
		{1, "B has numbers so large", []string{"A,B\n0,1e308\n0,-1e308\n"}},
		{1, "B has 0 in column 0, and its mirror image is 1: the matrix is not symmetric", []string{"--covariance", "A,B\n2,1\n0,2\n"}},
		{1, "a covariance is square", []string{"--covariance", "1,2,3\n2,1,3\n"}},
		{1, `line 2: "C" is not an asset`, two("--mean", "A,1\nC,2\n")},
		{1, `column 2 ("C"): "C" is not an asset`, two("--mean", "A,C\n1,2\n")},
		{1, `line 3: "C" names a row and no column`, []string{"--covariance", ",A,B\nA,1,0\nC,0,1\n"}},
		{1, "no row for B", two("--mean", "asset,mean\nA,1\n")},
		{1, `line 3: "A" is listed twice`, two("--mean", "asset,mean\nA,1\nA,2\n")},
		{1, "3 rows for the 2 assets", two("--mean", "1\n2\n3\n")},
		{1, "line 2: the limits 0.6 and 0.5", two("--bounds", "asset,min,max\nA,0.6,0.5\n")},
		{1, "remove it from the file", two("--bounds", "asset,max,note\nA,0.6,firm\n")},
		{1, "as min or max", two("--bounds", "asset,cap\nA,0.6\n")},
		{1, `"y" is not a group`, two("--groups", "A,x\nB,x\n", "--group-limits", "group,max\ny,1\n")},
		{1, "the cost of A is -1", two("--holdings", "A,1\n", "--costs", "A,-1\nB,0\n")},
		{1, `line 3, column 2 ("B"): 0 is not a price`, []string{"A,B\n1,1\n2,0\n", "--prices"}},
		{1, "no period has a return for every asset", []string{"A,B\n1,\n,2\n"}},
		{1, `no column "spx"`, []string{weeklyPrices, "--benchmark spx"}},

		{2, "give one of FILE", nil},
		{2, "needs --mean", two("--max-sharpe")},
		{2, "needs a FILE", two("--risk cvar")},
		{2, "need --holdings", two("--cost 0.01")},
		{2, "exclude each other", []string{weeklyPrices, "--max-sharpe --frontier 3"}},
		{2, "at most 1", []string{weeklyPrices, "--risk cvar --alpha 5"}},
		{2, "leave no room", two("--min-weight 0.6 --max-weight 0.5")},
		{2, "auto, pmm", []string{weeklyPrices, "--risk cvar --solver spg"}},
	} {
		t.Run(c.mention, func(t *testing.T) { allocate(t, c.line...).exits(c.code, c.mention) })
	}
}
