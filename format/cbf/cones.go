package cbf

import (
	"math"
	"strings"

	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/prox"
)

// readCones reads VAR or CON.
func (r *reader) readCones(s *space, what string) {
	if !r.line(2, "the numbers of "+what+" and of cones") {
		return
	}
	total, left := r.Count(r.Words[0], what), r.Count(r.Words[1], "cones")
	for ; left > 0 && r.line(2, "a cone and its length"); left-- {
		n := r.Integer(r.Words[1], "the cone's length", 1, source.MaxDimension)
		cone := r.cone(strings.ToUpper(string(r.Words[0])), n)
		if r.OK() && cone.Len() != n {
			r.Failf("the cone %s is supported with %d entries, and has %d", source.Quote(r.Words[0]), cone.Len(), n)
		}
		s.cones, s.scalars = append(s.cones, cone), s.scalars+n
	}
	if s.scalars != total {
		r.Failf("the cones hold %d %s, and the section announced %d", s.scalars, what, total)
	}
	r.Fits(what, s.len())
}

// cone returns the named cone, with n entries if it can have so many.
func (r *reader) cone(name string, n int) prox.Cone {
	switch name {
	case "F":
		return free(n)
	case "L+":
		return prox.NonNegative(n)
	case "L-":
		return prox.NonPositive(n)
	case "L=":
		return prox.ZeroCone(n)
	case "Q":
		return prox.SecondOrder(n)
	case "QR":
		return prox.RotatedSecondOrder(max(n, 2))
	case "EXP":
		return prox.Exponential{}
	case "EXP*":
		return prox.Dual{K: prox.Exponential{}}
	}
	if number, family, ok := strings.Cut(name, ":"); ok && strings.HasPrefix(number, "@") && len(r.powers[family]) > 0 {
		k := r.Integer([]byte(number[1:]), "the power cone's number", 0, len(r.powers[family])-1)
		return r.powers[family][k]
	}
	r.Failf("the cone %s is not supported, or not declared", source.Quote(name))
	return nil
}

// readPowers reads the weights of the cones of the family POW or POW*.
func (r *reader) readPowers(family string) {
	if !r.line(2, "the numbers of power cones and of weights") {
		return
	}
	count, weights := r.Count(r.Words[0], "power cones"), r.Count(r.Words[1], "weights")
	for k := 0; k < count && r.line(1, "a power cone's number of weights"); k++ {
		if n := r.Integer(r.Words[0], "the number of weights", 1, math.MaxInt32); n != 2 {
			r.Failf("a power cone with %d weights is not supported; it must have 2", n)
		}
		a, b := r.readWeight(), r.readWeight()
		alpha := a / (a + b)
		if !(a > 0 && 0 < alpha && alpha < 1) {
			r.Failf("the weights of a power cone are %v and %v, and must be positive", a, b)
		}
		var cone prox.Cone = prox.Power{Alpha: alpha}
		if family == "POW*" {
			cone = prox.Dual{K: cone}
		}
		r.powers[family] = append(r.powers[family], cone)
	}
	if weights != 2*count {
		r.Failf("the power cones have %d weights, and the section announced %d", 2*count, weights)
	}
}

func (r *reader) readWeight() float64 {
	if !r.line(1, "a weight") {
		return 0
	}
	return r.Number(r.Words[0])
}
