// Package portfolio chooses the weights w of n assets, which sum to 1.
//
// A [Problem] joins a risk measure, an aim and any of the constraints. With rₜ the
// returns of period t of T, m their mean and S their covariance, the measures are
//
//	Variance       wᵀSw
//	CVaR           min over t of t + Σ(−rₜᵀw − t)₊/(αT)
//	Semideviation  Σ(mᵀw − rₜᵀw)₊/T
//	Kelly          −Σ log(1 + rₜᵀw)/T
//	Tracking       the variance of rₜᵀw − bₜ, for a benchmark b
//
// The return of a portfolio is its expected return less its costs, Σ c·|w − h| for
// holdings h. The aims, each minimized, are
//
//	least risk     risk + costs
//	RiskAversion   G·risk − return, with G/2 for Variance and Tracking
//	MaxSharpe      −(return − RiskFree)/risk, with √risk for Variance and Tracking
//
// For Tracking, the benchmark's mean takes the place of RiskFree, which makes that
// the information ratio. [Frontier] finds the least risk at each of several returns.
// A [Solver] solves again, from the last answer, with another mean, risk aversion,
// return floor, bounds or holdings.
//
// # The certificate
//
// Every measure lies above affine functions: its tangents, or for CVaR and
// Semideviation the loss under a weighting of the periods. Put one in its place,
// and move the limits into the objective by any multipliers. What is left is piecewise
// linear in each weight, so its least value over the budget and the bounds is a
// continuous knapsack problem. That value is a lower bound on the optimum, whatever
// engine gave the point and the multipliers, and a result is Optimal only if it is
// within the tolerance of it.
//
// Where a weight's bound is infinite, or more than ten times both 1 and the largest
// weight, the lower bound holds for the portfolios within that distance.
//
// For MaxSharpe the gap is that of the ratio. Its bound holds for every portfolio
// whose excess return is at least 1e-4 of the result's.
package portfolio
