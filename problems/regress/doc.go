// Package regress fits penalized linear models: the lasso, the elastic net, the
// group lasso, and their logistic, Huber, quantile and hinge kin. It solves
//
//	minimize   Σ sᵢ·loss(yᵢ, b + xᵢᵀw)/Σs + Σ fⱼ·(L1·|wⱼ| + L2·wⱼ²/2)
//	subject to Lower ≤ w ≤ Upper
//
// over the coefficients w and the intercept b, for sample weights s and penalty
// factors f. In the group lasso, a group G pays f·L1·√|G|·‖w_G‖₂ in place of its
// absolute values. [Solve] fits one model, [Path] a sequence of them with falling
// L1, and [CrossValidate] picks one from that sequence.
//
// # Method
//
// Each round measures the whole problem with one pass over X, and then minimizes
// over a working set: the nonzero coefficients and the worst violators among the rest.
// So the cost follows the size of the answer. The default method for a working
// set is proximal Newton; [orthant.Settings.Engine] can put ADMM or SPG in its
// place. The quantile and hinge losses go to PMM.
//
// # Certificate
//
// With g the penalty and its bounds, and the weights scaled to sum to 1, every θ
// with Σ sᵢθᵢ = 0 bounds the optimum from below by
//
//	−Σ sᵢ·loss*(yᵢ, θᵢ) − g*(−Σ sᵢθᵢxᵢ),
//
// where * is the convex conjugate. The solver builds θ from the slopes of the loss
// at its current point, and reports [orthant.Optimal] when that bound meets the
// objective. Only a [Custom] loss with no conjugate stops on the optimality
// conditions instead.
package regress
