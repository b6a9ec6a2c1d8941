// Package svm trains support vector machines, and predicts with them.
//
// With K the kernel matrix of the samples, [Solve] minimizes the same duals as
// LIBSVM:
//
//	Classify  ½ Σ αᵢαⱼyᵢyⱼKᵢⱼ − Σα         Σ yα = 0,   0 ≤ α ≤ C
//	Regress   ½ βᵀKβ − yᵀβ + ε Σ|β|        Σ β = 0,   −C ≤ β ≤ C
//	OneClass  ½ αᵀKα                       Σ α = νN,   0 ≤ α ≤ 1
//
// A sample's weight multiplies its bounds. More than two classes are trained one
// against one. The decision function is f(x) = b + Σ βᵢK(xᵢ, x), where β = yα in
// classification.
//
// A result is optimal when its duality gap, recomputed in float64 from the
// returned coefficients, is within the tolerance.
//
// The default engine is vertex exchange (package vem). It computes rows of K in
// blocks, only for samples whose coefficient moves, and keeps them within a memory
// budget. A [Solver] keeps them, and the last answer, while the cost changes. Package
// model saves and loads the result.
package svm
