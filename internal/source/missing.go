package source

import "bytes"

// IsMissing reports whether text is empty, or is one of the ways in which spreadsheets,
// databases, R and pandas write that there is no value.
func IsMissing(text []byte) bool {
	if isSpreadsheetError(text) {
		return true
	}
	var lower [8]byte
	if len(text) > len(lower) {
		return false
	}
	for i, c := range text {
		if lower[i] = c; 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	switch string(lower[:len(text)]) {
	case "", "?", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "nat", "null", `\n`, "<na>",
		"#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#n/b", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!":
		return true
	}
	return false
}

// isSpreadsheetError recognizes #SPILL!, #WERT!, #NOM? and their like in any language.
// At the start of a row, one would otherwise make the row a comment.
func isSpreadsheetError(text []byte) bool {
	const shortest, longest = len("#NOM?"), 24
	if len(text) < shortest || len(text) > longest || text[0] != '#' {
		return false
	}
	last := text[len(text)-1]
	return (last == '!' || last == '?') && !bytes.ContainsFunc(text, func(r rune) bool { return r == ' ' || 'a' <= r && r <= 'z' })
}
