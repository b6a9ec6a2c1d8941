// Command project generates the vector passes of the knapsack and simplex
// projections. Their meaning is defined by their Go twins in internal/kernel.
package main

import "github.com/orthant-opt/orthant/tools/asm/vec"

func main() {
	for _, s := range vec.All {
		for _, d := range []datum{double, single} {
			g := gen{s, d}
			for _, f := range []form{plain, absolute, shrinking} {
				g.relax(f)
				g.evaluate(f)
				g.fold(f)
				g.solution(f)
				g.streamSolution(f)
				g.breakpoint(f)
			}
			g.excess()
			g.cut()
			g.above()
		}
		g := gen{s, double}
		g.peak()
		g.byRank()
		g.stream()
		convert(s, "widen", double, single)
		convert(s, "narrow", single, double)
	}
	vec.Generate()
}
