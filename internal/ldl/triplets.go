package ldl

// Triplets lists the entries of a symmetric matrix as [Analyze] and [Factor.Compute]
// take them.
type Triplets struct {
	Rows, Cols []int32
	Values     []float64
}

// Add appends an entry, which stands for its mirror image too.
func (t *Triplets) Add(i, j int, value float64) {
	t.Rows, t.Cols, t.Values = append(t.Rows, int32(i)), append(t.Cols, int32(j)), append(t.Values, value)
}
