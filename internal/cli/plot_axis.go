package cli

import (
	"cmp"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// indistinct reports whether two numbers are too close for an axis to run between them.
func indistinct(lo, hi float64) bool { return hi-lo <= 1e-9*max(math.Abs(lo), math.Abs(hi)) }

// widen gives some length to an axis that has no data, or one value.
func widen(a *plot.Axis) {
	if a.Min > a.Max {
		a.Min, a.Max = 0, 0
	}
	if indistinct(a.Min, a.Max) {
		room := cmp.Or(math.Abs(a.Max)/10, 1)
		a.Min, a.Max = a.Min-room, a.Max+room
	}
}

// roundTicks marks the multiples of a round step, and so zero, where bars start.
func roundTicks(lo, hi float64) (ticks []plot.Tick) {
	const most = 8
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/most)))
	if !positive.holds(step) {
		return []plot.Tick{tickAt(lo)}
	}
	for _, factor := range []float64{2, 2.5, 2} { // to 2, 5 and 10 times that
		if hi-lo > most*step {
			step *= factor
		}
	}
	const slack = 1e-6 // of a step, by which rounding may put an end's tick outside
	for k := math.Ceil(lo/step - slack); k <= hi/step+slack; k++ {
		tick := tickAt(k * step)
		tick.Value = min(max(tick.Value, lo), hi)
		ticks = append(ticks, tick)
	}
	return ticks
}

// logTicks marks the powers of ten, or round numbers where few powers are in range.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	const most = 8
	first, last := math.Ceil(math.Log10(lo)), math.Floor(math.Log10(hi))
	switch {
	case hi < 10*lo:
		return roundTicks(lo, hi)
	case last-first >= 2:
		for power := first; power <= last; power += math.Ceil((last - first) / most) {
			ticks = append(ticks, tickAt(math.Pow(10, power)))
		}
		return ticks
	}
	for power := first - 1; power <= last; power++ {
		for _, factor := range []float64{1, 2, 5} {
			if v := factor * math.Pow(10, power); lo <= v && v <= hi {
				ticks = append(ticks, tickAt(v))
			}
		}
	}
	return ticks
}

// tickAt labels v with the digits that [indistinct] can call for, short of its rounding.
func tickAt(v float64) plot.Tick {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64)
	// cmp.Or turns -0 into 0.
	return plot.Tick{Value: rounded, Label: strconv.FormatFloat(cmp.Or(rounded, 0), 'g', -1, 64)}
}
