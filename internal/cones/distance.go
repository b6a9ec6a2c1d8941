// Package cones holds the set in which a conic program's rows must lie: a product of
// intervals and cones.
package cones

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/prox"
)

// dualOf returns the dual of a cone, in its simplest form.
func dualOf(cone prox.Cone) prox.Cone {
	switch k := cone.(type) {
	case prox.NonNegative, prox.NonPositive, prox.SecondOrder, prox.RotatedSecondOrder, prox.Semidefinite:
		return cone
	case prox.Dual:
		return plain(k.K)
	}
	return prox.Dual{K: cone}
}

// plain returns a cone in its simplest form.
func plain(cone prox.Cone) prox.Cone {
	if k, ok := cone.(prox.Dual); ok {
		return dualOf(k.K)
	}
	return cone
}

// Project replaces v with its projection, or with NaNs if the cone fails.
func Project(cone prox.Cone, v []float64) {
	if cone.Prox(v, v, 1) != nil {
		kernel.Fill(v, math.NaN())
	}
}

// Violation returns how far s lies from a cone, relative to the given sizes of its
// entries. So that a large entry cannot hide a small one, it first evens the sizes
// out, by a map that takes the cone onto itself. It overwrites s and sizes.
func Violation(cone prox.Cone, s, sizes []float64) float64 {
	const depth = 1e-100 // stands in for a size of zero
	size := kernel.NormInf(sizes)
	if size == 0 {
		return 0
	}
	for i := range s {
		s[i], sizes[i] = s[i]/size, max(sizes[i]/size, depth)
	}
	size = evenOut(cone, s, sizes)
	copy(sizes, s)
	Project(cone, s)
	kernel.Axpy(s, -1, sizes)
	return kernel.NormInf(s) / size
}

// evenOut maps s, and returns the size of its entries afterwards.
func evenOut(cone prox.Cone, s, sizes []float64) float64 {
	dual, isDual := cone.(prox.Dual)
	if isDual {
		cone = dual.K
	}
	byMean := func(alpha float64) float64 {
		s[0], s[1] = s[0]/sizes[0], s[1]/sizes[1]
		kernel.Scale(s[2:], math.Pow(sizes[0], -alpha)*math.Pow(sizes[1], alpha-1), s[2:])
		return 1
	}
	switch k := cone.(type) {
	case prox.RotatedSecondOrder:
		return byMean(0.5)
	case prox.Power:
		return byMean(k.Alpha)
	case prox.Semidefinite:
		for i := range int(k) {
			ii, _ := k.Place(i, i)
			for j := range i + 1 {
				jj, _ := k.Place(j, j)
				ij, _ := k.Place(i, j)
				s[ij] /= math.Sqrt(sizes[ii] * sizes[jj])
			}
		}
	case prox.Exponential:
		// (t, s, r) maps to (λt, s, r + s·log λ), and a dual point likewise.
		size := max(sizes[1], sizes[2])
		lambda := size / sizes[0]
		if s[0] *= lambda; isDual {
			s[1] += s[2] * math.Log(lambda)
		} else {
			s[2] += s[1] * math.Log(lambda)
		}
		return size
	}
	return 1
}
