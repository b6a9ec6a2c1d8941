// Package mps reads linear and quadratic programs in the MPS and QPS formats:
//
//	minimize or maximize  ½xᵀPx + Qᵀx + Constant
//	subject to            RowLower ≤ Mx ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// Both layouts are read, plain or gzipped: the free one, and the one in fixed
// columns, whose names may hold spaces. The sections are NAME, OBJSENSE, OBJNAME,
// ROWS, COLUMNS, RHS, RANGES, BOUNDS, QUADOBJ (one triangle of P), QMATRIX (all of
// P) and ENDATA. A file with any other section, or without ENDATA, is refused.
// So is one with integer variables, unless [Options.Relax] is set.
//
// Where programs differ, this one follows these rules:
//
//   - The first N row is the objective, unless OBJNAME says otherwise. Other N
//     rows are dropped. The constant is minus the objective's right-hand side.
//   - Of several RHS, RANGES or BOUNDS sets, the first is used, with a warning.
//   - A negative upper bound on a column with no lower bound makes that bound −∞,
//     with a warning. An upper bound of zero does not.
//   - A bound, range or right-hand side of 1e20 or more is infinite.
//   - An entry that is given twice is an error.
package mps
