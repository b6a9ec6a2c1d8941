package ldl

import "slices"

// maxCliqueEdges bounds the graph that early unknowns may leave behind.
const maxCliqueEdges = 1 << 25

// AnalyzeStaged is [Analyze], but the unknowns in early are eliminated first, in that
// order. The accuracy of a barely quasi-definite factor depends on such choices, which
// the pattern does not show. The fill among the early unknowns is taken to be nil.
// If they would leave a huge graph, the request is ignored.
func AnalyzeStaged(n int, rows, cols, early []int32) *Analysis {
	g, isEarly := adjacency(n, rows, cols), make([]bool, n)
	edges := 0
	for _, i := range early {
		isEarly[i], edges = true, edges+len(g.at(i))*len(g.at(i))/2
	}
	if edges > maxCliqueEdges {
		return Analyze(n, rows, cols)
	}
	// What is left is the graph of the others, with a clique around each early unknown.
	var from, to []int32
	seen := filled(n, none)
	for i := range int32(n) {
		if isEarly[i] {
			continue
		}
		join := func(j int32) {
			if j < i && !isEarly[j] && seen[j] != i {
				seen[j], from, to = i, append(from, i), append(to, j)
			}
		}
		for _, j := range g.at(i) {
			if join(j); isEarly[j] {
				for _, k := range g.at(j) {
					join(k)
				}
			}
		}
	}
	late := slices.DeleteFunc(minimumDegree(adjacency(n, from, to)), func(i int32) bool { return isEarly[i] })
	return analyzeOrder(g, rows, cols, slices.Concat(early, late))
}
