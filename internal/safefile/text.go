package safefile

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Cell returns name as a spreadsheet will take it for text: with an apostrophe
// before what would start a formula, and with control codes spelled out. A plain
// number such as -1 is left alone. Quoting is left to [encoding/csv].
func Cell(name string) string {
	name = Terminal(name)
	start := strings.TrimSpace(name)
	if first, _ := utf8.DecodeRuneInString(start); !strings.ContainsRune("=+-@＝＋－＠", first) {
		return name
	}
	if _, err := strconv.ParseFloat(start, 64); err == nil && strings.Trim(start, "+-.eE0123456789") == "" {
		return name
	}
	return "'" + name
}

// Label returns name for a plot: short, and with no character that XML forbids.
// The plot's SVG writer escapes <, > and &, so they are left alone here.
func Label(name string) string {
	const head, tail = 26, 13 // long names often differ only at the end
	label := []rune(Terminal(name))
	if len(label) > head+1+tail {
		return string(label[:head]) + "…" + string(label[len(label)-tail:])
	}
	return string(label)
}

// Terminal returns text as one line in which whatever a terminal would obey
// instead of show is spelled out, as in \x1b.
func Terminal(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, obeyed) {
		return text
	}
	var shown strings.Builder
	for _, r := range text {
		if obeyed(r) {
			shown.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

func obeyed(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp, unicode.Noncharacter_Code_Point)
}
