package sheet

import (
	"errors"
	"strings"
	"testing"
	"time"
)

var spelledDates = map[string][]string{
	"2024-01-31 00:00": {
		"2024-01-31", "2024/1/31", "2024.01.31", "20240131", "31/01/2024", "1/31/2024", "1/31/24", "31.1.2024", "31. 1. 2024",
		"31-Jan-24", "31JAN2024", "31 January 2024", "Jan 31, 2024", "Wed, January 31st, 2024", "2024-Jan-31", "31 de enero de 2024",
		"2024年1月31日", "45322", "1706659200", "1706659200000", "2024-01-31T00:00:00Z", "1/31/2024 12:00 AM",
	},
	"2024-01-31 21:30": {"2024-01-31 21:30", "2024-01-31 16:30:00-05:00", "2024-02-01T03:00:00.000+0530", "1/31/2024 9:30:00 PM"},
	"2024-04-01 00:00": {"2024-04", "04/2024", "04.2024", "Apr 2024", "Apr-24", "202404", "2024Q2", "Q2 2024", "2024M04", "2024-W14", "01.04.2024"},
	"1999-12-31 00:00": {"12/31/99", "31. Dez. 1999"},
}

func TestDateSpellings(t *testing.T) {
	for want, spellings := range spelledDates {
		for _, cell := range spellings {
			if got, err := ParseDates([]string{cell}, DetectOrder); err != nil || got[0].Format("2006-01-02 15:04") != want {
				t.Errorf("%q: got %v, %v; want %s", cell, got, err, want)
			}
		}
	}
	for _, cell := range []string{"", "2023-02-29", "13/13/2024", "1.5", "1.2.3", "10,11,12", "May", "2024Q5", "2024-W60", "S1", "2024-01-31 25:00", "NaN"} {
		if got, err := ParseDates([]string{cell}, DetectOrder); err == nil {
			t.Errorf("%q: got %v", cell, got)
		}
	}
}

func TestDateOrder(t *testing.T) {
	const doubtful = "03/04/2024"
	if _, err := ParseDates([]string{"01/01/2024", doubtful}, DetectOrder); !errors.Is(err, ErrDateOrder) || !strings.Contains(err.Error(), "3 April or 4 March") {
		t.Errorf("got %v", err)
	}
	for other, want := range map[string]time.Month{"13/04/2024": time.April, "04/13/2024": time.March} {
		if got, err := ParseDates([]string{doubtful, other}, DetectOrder); err != nil || got[0].Month() != want {
			t.Errorf("beside %s: got %v, %v", other, got, err)
		}
	}
	got, err := ParseDates([]string{doubtful, "13/04/2024", "04/13/2024"}, DetectOrder)
	if err == nil || len(got) != 2 {
		t.Errorf("both orders in one column: got %v, %v", got, err)
	}
}

// FuzzParseDates checks that whatever is read as a date is read the same once written in full.
func FuzzParseDates(f *testing.F) {
	for _, spellings := range spelledDates {
		for _, cell := range spellings {
			f.Add(cell)
		}
	}
	f.Fuzz(func(t *testing.T, cell string) {
		dates, err := ParseDates([]string{cell}, MonthFirst)
		if err != nil || dates[0].Year() < 1001 || dates[0].Year() > 2998 {
			return
		}
		again, err := ParseDates([]string{dates[0].Format(time.RFC3339Nano)}, DetectOrder)
		if err != nil || !again[0].Equal(dates[0]) {
			t.Fatalf("%q is %v, and then %v, %v", cell, dates[0], again, err)
		}
	})
}
