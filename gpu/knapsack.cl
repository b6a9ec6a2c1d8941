// Passes over the variables of a knapsack problem. Each maps a variable to four
// numbers, and reduces them by sum or by maximum to four for each group; `combine`
// reduces those in turn. Neighbouring work-items take neighbouring variables.

// The sets. For the ball |a| stands for a, and x takes its sign. For the simplex
// an a of -INFINITY holds x at zero.
enum { KNAPSACK, SIMPLEX, BALL };

enum { SUM, MAXIMUM };

typedef struct {
	real d, a, b, w, lower, upper;
} variable;

typedef struct {
	global const datum *d, *a, *b, *w, *lower, *upper; // null for the value in `all`
	variable all;
	real step; // multiplies w
	int set;

	int b_unit, d_unit, x_unit; // powers of two, in which the passes count
	global real2 *centred;      // if has_centre, a - w and a + w with part of the multiplier added
	int has_centre;

	real hi, lo;    // the multiplier is their unevaluated sum
	real direction; // in which to look for a breakpoint
	global datum *x;
} problem;

real between(real x, real lower, real upper)
{
	return x < lower ? lower : x > upper ? upper : x;
}

// given returns variable i in the caller's units.
variable given(const problem *p, long i)
{
	variable v = p->all;
	v.a = p->a[i];
	if (p->d) v.d = p->d[i];
	if (p->b) v.b = p->b[i];
	if (p->w) v.w = p->w[i];
	if (p->lower) v.lower = p->lower[i];
	if (p->upper) v.upper = p->upper[i];
	v.w *= p->step;
	if (p->set == BALL)
		v.a = fabs(v.a);
	if (p->set == SIMPLEX && v.a == -INFINITY)
		v.a = v.upper = 0;
	return v;
}

// A state is a variable at the multiplier, in the units of the pass.
typedef struct {
	real d, b, lower, upper;
	real minus, plus; // a + multiplier·b, less and plus w
	real z, x;        // before the bounds, and within them
	bool moves;       // neither a bound nor w holds x back
} state;

state state_of(const problem *p, long i)
{
	variable v = given(p, i);
	if (p->b_unit | p->d_unit | p->x_unit) {
		v.d = ldexp(v.d, -p->d_unit);
		v.b = ldexp(v.b, -p->b_unit);
		v.a = ldexp(v.a, -p->d_unit - p->x_unit);
		v.w = ldexp(v.w, -p->d_unit - p->x_unit);
		v.lower = ldexp(v.lower, -p->x_unit);
		v.upper = ldexp(v.upper, -p->x_unit);
	}
	const real2 start = p->has_centre ? p->centred[i] : (real2)(v.a - v.w, v.a + v.w);
	state s = {v.d, v.b, v.lower, v.upper};
	s.minus = fma(v.b, p->lo, fma(v.b, p->hi, start.x));
	s.plus = fma(v.b, p->lo, fma(v.b, p->hi, start.y));
	s.z = (s.minus >= 0 ? s.minus : s.plus <= 0 ? s.plus : 0) / v.d;
	s.x = between(s.z, v.lower, v.upper);
	s.moves = s.x == s.z && (s.minus >= 0 || s.plus <= 0);
	return s;
}

real4 neutral(int how) { return (real4)(how == SUM ? 0 : -INFINITY); }

real4 merge(real4 a, real4 b, int how) { return how == SUM ? a + b : fmax(a, b); }

// REDUCE is the body of a kernel that reduces `term`, an expression in i, over the
// group's share of [0, n): first in each work-item, and then by a tree.
#define REDUCE(term, how)                                                         \
	local real4 tree[GROUP];                                                  \
	const int id = get_local_id(0);                                           \
	const long from = (long)get_group_id(0) * GROUP * DEPTH;                  \
	real4 mine = neutral(how);                                                \
	for (long i = from + id; i < min(from + GROUP * DEPTH, n); i += GROUP)    \
		mine = merge(mine, term, how);                                    \
	tree[id] = mine;                                                          \
	for (int span = GROUP / 2; span > 0; span /= 2) {                         \
		barrier(CLK_LOCAL_MEM_FENCE);                                     \
		if (id < span)                                                    \
			tree[id] = merge(tree[id], tree[id + span], how);         \
	}                                                                         \
	if (id == 0)                                                              \
		out[get_group_id(0)] = tree[0];

kernel void combine(global real4 *out, long n, global const real4 *in, int how)
{
	REDUCE(in[i], how)
}

// PASS defines a kernel, and begins the function that gives its term for variable i.
#define PASS(name, how)                                                                         \
	real4 name##_term(const problem *p, long i);                                            \
	kernel void name(global real4 *out, long n,                                             \
	                 global const datum *d, global const datum *a, global const datum *b,   \
	                 global const datum *w, global const datum *l, global const datum *u,   \
	                 real all_d, real all_b, real all_w, real all_l, real all_u,            \
	                 real step, int set, int b_unit, int d_unit, int x_unit,                \
	                 global real2 *centred, int has_centre,                                 \
	                 real hi, real lo, real direction, global datum *x)                     \
	{                                                                                       \
		const problem p = {d, a, b, w, l, u, {all_d, 0, all_b, all_w, all_l, all_u},    \
		                   step, set, b_unit, d_unit, x_unit, centred, has_centre,      \
		                   hi, lo, direction, x};                                       \
		REDUCE(name##_term(&p, i), how)                                                 \
	}                                                                                       \
	real4 name##_term(const problem *p, long i)

// The value at zero and the slope of Σ bx if nothing held x back, and the number of
// invalid variables.
PASS(relax, SUM)
{
	const variable v = given(p, i);
	const bool valid = v.d >= REAL_MIN && isfinite(v.d) && isfinite(v.a) && isfinite(v.b) &&
	                   v.w >= 0 && isfinite(v.w) && v.upper - v.lower >= 0 && (p->set != BALL || v.b >= 0);
	return (real4)(v.b / v.d * v.a, v.b / v.d * v.b, !valid, 0);
}

// Σ bx, its slope, Σ |bx|, and the number of terms that are not exactly zero.
PASS(evaluate, SUM)
{
	const state s = state_of(p, i);
	return (real4)(s.b * s.x, s.moves ? s.b / s.d * s.b : 0, fabs(s.b * s.x), s.b != 0 && s.x != 0);
}

// Writes x, and counts the entries that its type cannot hold.
PASS(solution, SUM)
{
	const state s = state_of(p, i);
	real x = s.x;
	if (p->x_unit) { // the bounds of s may have been rounded
		const variable v = given(p, i);
		x = between(ldexp(s.z, p->x_unit), v.lower, v.upper);
	}
	if (p->set == BALL && p->a[i] < 0)
		x = 0 - x; // not -x, which would leave negative zeros
	p->x[i] = x;
	return (real4)(!isfinite((datum)x), 0, 0, 0);
}

// How far the multiplier must move before some bx changes, negated.
PASS(breakpoint, MAXIMUM)
{
	const state s = state_of(p, i);
	const real pull = s.b * p->direction;
	if (!((pull > 0 && s.x < s.upper) || (pull < 0 && s.x > s.lower)))
		return neutral(MAXIMUM);
	const real followed = s.x > 0 || (s.x == 0 && pull > 0) ? s.minus : s.plus;
	return (real4)(-fmin(fmax((s.d * s.x - followed) / pull, (real)0), REAL_MAX));
}

// The least and the greatest Σ bx within the bounds, and the Σ |bx| of each.
PASS(reach, SUM)
{
	const state s = state_of(p, i);
	const real2 ends = s.b == 0 ? (real2)(0) : s.b * (s.b > 0 ? (real2)(s.lower, s.upper) : (real2)(s.upper, s.lower));
	return (real4)(ends, fabs(ends));
}

// The largest |b| and, negated, the smallest that is not zero; and the same of d.
PASS(coefficients, MAXIMUM)
{
	const variable v = given(p, i);
	return (real4)(fabs(v.b), v.b == 0 ? -INFINITY : -fabs(v.b), v.d, -v.d);
}

// The largest |a| or w, and the largest |x| that a bound forces.
PASS(sizes, MAXIMUM)
{
	const variable v = given(p, i);
	return (real4)(fmax(fabs(v.a), v.w), fabs(between(0, v.lower, v.upper)), 0, 0);
}

bool loses_digits(real x, int unit)
{
	const real scaled = ldexp(x, -unit);
	return isfinite(scaled) && ldexp(scaled, unit) != x;
}

// The number of variables that are too small for the units of the pass.
PASS(rounded, SUM)
{
	const variable v = given(p, i);
	const bool lost = loses_digits(v.a, p->d_unit + p->x_unit) || loses_digits(v.w, p->d_unit + p->x_unit) ||
	                  loses_digits(v.lower, p->x_unit) || loses_digits(v.upper, p->x_unit);
	return (real4)(lost, 0, 0, 0);
}

// Moves the multiplier into the data.
PASS(recentre, SUM)
{
	const state s = state_of(p, i);
	p->centred[i] = (real2)(s.minus, s.plus);
	return neutral(SUM);
}
