//go:build !amd64 || purego

package kernel

// The level is always Go in this build, so none of these is called.

const noVectorCode = "kernel: this build has no vector code"

func (*Knapsack[T]) relaxVector() (KnapsackSums, bool)                        { panic(noVectorCode) }
func (*Knapsack[T]) evaluateVector(_, _ float64) KnapsackSums                 { panic(noVectorCode) }
func (*Knapsack[T]) solutionVector(_ []T, _, _ float64) bool                  { panic(noVectorCode) }
func (*Knapsack[T]) streamVector(_ []T, _, _ float64) bool                    { panic(noVectorCode) }
func (*Knapsack[T]) breakpointVector(_, _, _ float64) float64                 { panic(noVectorCode) }
func (*Knapsack[T]) foldVector(_ []uint64, _, _ float64) (KnapsackSums, bool) { panic(noVectorCode) }

func peakVector([]float64, uint64) (float64, uint64)                         { panic(noVectorCode) }
func excessVector[T Float]([]T, uint64, float64, float64) (float64, float64) { panic(noVectorCode) }
func streamVector(*byte, int)                                                { panic(noVectorCode) }
func cutVector[T Float]([]T, []T, uint64, float64, float64)                  { panic(noVectorCode) }
func aboveVector([]uint64, *float64, uint64, float64, *float64, bool)        { panic(noVectorCode) }
func aboveSingleVector([]uint64, *float32, uint32, float32, *float32, bool)  { panic(noVectorCode) }
func widenVector([]float64, []float32)                                       { panic(noVectorCode) }
func narrowVector([]float32, []float64)                                      { panic(noVectorCode) }

func byRankVector(_, _ []float64, _ uint64, _, _ float64) (float64, uint64) { panic(noVectorCode) }
