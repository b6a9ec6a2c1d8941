package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/orthant-opt/orthant/internal/source"
)

// DateOrder says how to read 03/04/2024.
type DateOrder uint8

// The orders.
const (
	DetectOrder DateOrder = iota
	DayFirst
	MonthFirst
)

// ErrDateOrder is the cause of an error that a [DateOrder] removes.
var ErrDateOrder = errors.New("nothing in the file settles whether the day or the month comes first")

// ParseDates reads a column of dates, with or without times of day. One date that can be
// read in only one order settles the order for all; without one, the error is [ErrDateOrder].
// With an error, it returns the dates before the cell at fault.
func ParseDates(cells []string, order DateOrder) ([]time.Time, error) {
	if order != DetectOrder {
		return parseDates(cells, order)
	}
	byDay, errDay := parseDates(cells, DayFirst)
	byMonth, errMonth := parseDates(cells, MonthFirst)
	switch {
	case errDay != nil && len(byMonth) >= len(byDay):
		return byMonth, errMonth
	case errDay != nil || errMonth != nil:
		return byDay, errDay
	}
	for i := range cells {
		if a, b := byDay[i], byMonth[i]; !a.Equal(b) {
			const layout = "2 January"
			return byDay[:i], fmt.Errorf("%s may be %s or %s: %w", source.Quote(cells[i]), a.Format(layout), b.Format(layout), ErrDateOrder)
		}
	}
	return byDay, nil
}

// parseDates is ParseDates for an order that is known.
func parseDates(cells []string, order DateOrder) ([]time.Time, error) {
	dates := make([]time.Time, len(cells))
	for i, cell := range cells {
		var ok bool
		if dates[i], ok = parseDate(cell, order); ok {
			continue
		}
		err := fmt.Errorf("%s is not a date", source.Quote(cell))
		if missing([]byte(cell)) {
			err = errors.New("the date is missing")
		} else if isDate([]byte(cell)) {
			err = fmt.Errorf("%s has its day and month in the other order", source.Quote(cell))
		}
		return dates[:i], err
	}
	return dates, nil
}

func isDate(cell []byte) bool {
	if _, number := source.ParseFloat(cell); number || len(cell) < 4 || len(cell) > 48 || !slices.ContainsFunc(cell, isDigit) {
		return false
	}
	_, ok := parseDate(string(cell), DayFirst)
	if !ok {
		_, ok = parseDate(string(cell), MonthFirst)
	}
	return ok
}

func parseDate(cell string, order DateOrder) (time.Time, bool) {
	if v, ok := source.ParseFloat([]byte(cell)); ok && v >= 13 { // 12.2024 is a month
		return numberedDate(v)
	}
	day, clock, ok := cutClock(strings.ToLower(cell))
	if !ok || day == "" {
		return time.Time{}.Add(clock), ok && cell != ""
	}
	date, ok := civil(splitDate(day, order))
	return date.Add(clock), ok
}

// civil returns a day, if there is such a one.
func civil(y, m, d int) (time.Time, bool) {
	date := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	return date, y >= 1000 && y <= 2999 && int(date.Month()) == m && date.Day() == d
}

// numberedDate reads a number that stands for a date. Its size tells how.
func numberedDate(v float64) (time.Time, bool) {
	switch n := int64(v); {
	case v >= 1e4 && v < 1e5: // a spreadsheet's count of days
		return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(v*86400+0.5) * time.Second), true
	case !(v >= 0 && v < 1e13) || float64(n) != v:
		return time.Time{}, false
	case n < 1e4:
		return civil(int(n), 1, 1)
	case n < 1e6:
		return civil(int(n/100), int(n%100), 1)
	case n < 1e8:
		return civil(int(n/10000), int(n/100%100), int(n%100))
	case n < 1e10:
		return time.Unix(n, 0).UTC(), true
	default:
		return time.UnixMilli(n).UTC(), true
	}
}

var clockPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(
		`(?:^|[t ,_]+)(\d\d?):([0-5]\d)(?::([0-6]\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|[ecmp][sd]t|ces?t|([+-]\d\d):?(\d\d)?)?$`)
})

// cutClock takes a time of day from the end of text, and returns it as the time since midnight UTC.
func cutClock(text string) (day string, clock time.Duration, ok bool) {
	if !strings.Contains(text, ":") {
		return text, 0, true
	}
	match := clockPattern().FindStringSubmatch(text)
	if match == nil {
		return "", 0, false
	}
	field := func(k int) float64 {
		v, _ := strconv.ParseFloat(match[k], 64) // 0 if it is absent
		return v
	}
	hour, zone := field(1), 60*field(5)+field(6)
	if match[4] != "" {
		if hour = float64(int(hour) % 12); match[4] == "pm" {
			hour += 12
		}
	}
	if strings.HasPrefix(match[5], "-") {
		zone -= 2 * field(6)
	}
	seconds := 60*(60*hour+field(2)-zone) + field(3)
	return strings.TrimSuffix(text, match[0]), time.Duration(seconds*1e9 + 0.5), field(1) <= 24
}

// splitDate returns the year, month and day in text, or zeros. A month or a
// quarter stands for its first day.
func splitDate(text string, order DateOrder) (y, m, d int) {
	shape, n, month := dateFields(text)
	if strings.ContainsAny(text, ", ") && strings.Trim(text, "0123456789,.- ") == "" && strings.Count(text, ". ") != 2 {
		return 0, 0, 0 // a list of numbers
	}
	switch shape {
	case "8":
		return n[0] / 10000, n[0] / 100 % 100, n[0] % 100
	case "4nn", "4n2", "42n", "422":
		return n[0], n[1], n[2]
	case "42", "4m2", "4mn":
		return n[0], n[1], 1
	case "24", "n4":
		return n[1], n[0], 1
	case "4qn":
		return n[0], 3*n[1] - 2, 1
	case "qn4":
		return n[1], 3*n[0] - 2, 1
	case "4w2": // an ISO week's Monday
		if n[1] < 1 || n[1] > 53 {
			break
		}
		fourth := time.Date(n[0], 1, 4, 0, 0, 0, 0, time.UTC)
		monday := fourth.AddDate(0, 0, 7*(n[1]-1)-(int(fourth.Weekday())+6)%7)
		return monday.Year(), int(monday.Month()), monday.Day()
	case "M4", "4M", "M2":
		return fullYear(n[0]), month, 1
	case "nM4", "2M4", "nM2", "2M2", "Mn4", "M24", "Mn2", "M22":
		return fullYear(n[1]), month, n[0]
	case "4Mn", "4M2":
		return n[0], month, n[1]
	case "nn4", "n24", "2n4", "224", "nn2", "n22", "2n2", "222":
		if order == MonthFirst && strings.Count(text, ".") < 2 { // with points, the day always comes first
			return fullYear(n[2]), n[0], n[1]
		}
		return fullYear(n[2]), n[1], n[0]
	}
	return 0, 0, 0
}

// dateFields returns the numbers in text, its month if that is named, and its shape: for a
// number its count of digits (n for one), M for a month's name, and q, w or m for that letter.
func dateFields(text string) (shape string, numbers []int, month int) {
	for text != "" {
		digits := len(text) - len(strings.TrimLeft(text, "0123456789"))
		word := text[:len(text)-len(strings.TrimLeftFunc(text, unicode.IsLetter))]
		switch {
		case digits > 8 || digits == 0 && word == "" && (shape == "" || !strings.Contains("-/., ", text[:1])):
			return "", nil, 0
		case digits > 0:
			n, _ := strconv.Atoi(text[:digits])
			shape, numbers = shape+"?n2345678"[digits:digits+1], append(numbers, n)
		case word == "q" || word == "w" || word == "m":
			shape += word
		case monthNamed(word) > 0:
			shape, month = shape+"M", monthNamed(word)
		case weekdays[word] && shape == "":
			text = strings.TrimLeft(text[len(word):], "., ")
			continue
		case word != "" && !fillers[word]:
			return "", nil, 0
		}
		text = text[max(digits, len(word), 1):]
	}
	return shape, numbers, month
}

var (
	weekdays = set("mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday")
	fillers  = set("st nd rd th of de 年 月 日 년 월 일")
	months   = [12]string{
		"january januar janvier enero", "february februar février febrero", "march märz mrz mars marzo", "april avril abril",
		"may mai mayo", "june juni juin junio", "july juli juillet julio", "august août agosto",
		"september septembre septiembre", "october oktober octobre octubre", "november novembre noviembre",
		"december dezember décembre diciembre",
	}
)

// monthNamed returns the month whose name starts with word, or 0.
func monthNamed(word string) int {
	if len(word) < 3 {
		return 0
	}
	return 1 + slices.IndexFunc(months[:], func(names string) bool {
		return strings.HasPrefix(names, word) || strings.Contains(names, " "+word)
	})
}

// fullYear reads a year of two digits as 1950 to 2049.
func fullYear(y int) int {
	if y < 100 {
		return 1950 + (y+50)%100
	}
	return y
}
