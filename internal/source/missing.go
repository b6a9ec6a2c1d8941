package source

// IsMissing reports whether text is empty, or is one of the ways in which spreadsheets,
// databases, R and pandas write that there is no value.
func IsMissing(text []byte) bool {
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
		"#n/a", "#na", "#n/a n/a", "#nv", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!":
		return true
	}
	return false
}
