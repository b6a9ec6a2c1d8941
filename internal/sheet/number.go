package sheet

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/orthant-opt/orthant/internal/source"
)

// number returns the value of a cell whose decimal mark is point. Beyond plain
// numbers it takes thousands separators, a percent or currency sign, the ways that
// accountants and typesetters write a minus, infinity, and true and false.
func number(cell []byte, point byte) (v float64, ok bool) {
	if v, end := source.ScanFloat(cell, 0, point); end == len(cell) {
		return v, end > 0
	}
	const longest = 64
	if len(cell) > longest {
		return 0, false
	}
	var buffer [2 * longest]byte
	text := toASCII(buffer[:0], cell)
	if v, ok := word(text); ok {
		return v, true
	}
	text, negative, percent := undress(text)
	if text, ok = ungroup(text, point); !ok {
		return 0, false
	}
	if percent && !bytes.ContainsAny(text, "eE") {
		text, percent = append(text, "e-2"...), false // rounds once, so that 1.1% is 0.011
	}
	v, end := source.ScanFloat(text, 0, point)
	if percent {
		v /= 100
	}
	if negative {
		v = -v
	}
	return v, end == len(text)
}

// toASCII appends cell in lower case, with one spelling for each character that a
// number may hold, and '?' for the others outside ASCII.
func toASCII(dst, cell []byte) []byte {
	for len(cell) > 0 {
		r, size := utf8.DecodeRune(cell)
		if r == utf8.RuneError && size == 1 {
			r = []rune(source.String(cell[:1]))[0]
		}
		cell = cell[size:]
		switch {
		case 'A' <= r && r <= 'Z':
			r += 'a' - 'A'
		case r < utf8.RuneSelf:
		case '！' <= r && r <= '～':
			r -= '！' - '!'
		case r == '−' || r == '–':
			r = '-'
		case r == '’':
			r = '\''
		case r == '∞':
			dst, r = append(dst, "in"...), 'f'
		case unicode.IsSpace(r):
			r = ' '
		case unicode.Is(unicode.Sc, r):
			r = '$'
		default:
			r = '?'
		}
		dst = append(dst, byte(r))
	}
	return dst
}

// word returns the value of a number that is spelled out in lower case.
func word(text []byte) (v float64, ok bool) {
	switch string(text) {
	case "true":
		return 1, true
	case "false":
		return 0, true
	case "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity":
		return source.ParseFloat(text)
	}
	return 0, false
}

// undress takes at most one each of sign, currency and percent from around a number.
func undress(text []byte) (bare []byte, negative, percent bool) {
	var signed, currency bool
	for {
		text = bytes.Trim(text, " ")
		if len(text) < 2 {
			return text, negative, percent
		}
		switch first, last := text[0], text[len(text)-1]; {
		case !signed && first == '(' && last == ')':
			text, signed, negative = text[1:len(text)-1], true, true
		case !signed && (first == '-' || first == '+'):
			text, signed, negative = text[1:], true, first == '-'
		case !signed && last == '-':
			text, signed, negative = text[:len(text)-1], true, true
		case !currency && first == '$':
			text, currency = text[1:], true
		case !currency && last == '$':
			text, currency = text[:len(text)-1], true
		case !percent && last == '%':
			text, percent = text[:len(text)-1], true
		default:
			return text, negative, percent
		}
	}
}

// ungroup removes thousands separators from an unsigned number, in place. The groups
// must be of three digits, or as in India, 12,34,567.
func ungroup(text []byte, point byte) (_ []byte, ok bool) {
	lead := digitsAt(text, 0)
	if lead == 0 || lead == len(text) {
		return text, lead > 0 || len(text) > 0 && text[0] == point
	}
	separator := text[lead]
	if separator == point || strings.IndexByte(",. '", separator) < 0 {
		return text, true
	}
	if lead > 3 || text[0] == '0' {
		return nil, false
	}
	kept, i, size := lead, lead, 0
	for i < len(text) && text[i] == separator {
		if size = digitsAt(text, i+1); size != 3 && (size != 2 || separator != ',') {
			return nil, false
		}
		kept += copy(text[kept:], text[i+1:i+1+size])
		i += 1 + size
	}
	return append(text[:kept], text[i:]...), size == 3
}

// digitsAt returns the length of the run of digits at text[i:].
func digitsAt(text []byte, i int) int {
	n := 0
	for i+n < len(text) && isDigit(text[i+n]) {
		n++
	}
	return n
}

func isDigit(c byte) bool { return c-'0' < 10 }

// isNumber reports whether cell is a number with either decimal mark.
func isNumber(cell []byte) bool {
	_, ok := number(cell, '.')
	if !ok {
		_, ok = number(cell, ',')
	}
	return ok
}

// missing is source.IsMissing for a cell that should be a number, where some spellings
// that could be labels can be nothing else.
func missing(cell []byte) bool {
	switch string(cell) {
	case "-", "--", ".", "–", "—", "None", "none", "missing":
		return true
	}
	return source.IsMissing(cell)
}
