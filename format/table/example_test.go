package table_test

import (
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format/table"
)

func ExampleRead() {
	const file = `Quarterly figures

date;sales;growth
31.03.2024;1.200,5;2,5%
30.06.2024;980;-1%`
	t, err := table.Read(strings.NewReader(file), table.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Names, mat.Col(nil, 0, t.Values), mat.Col(nil, 1, t.Values))
	fmt.Println(strings.Join(t.Warnings, "\n"))
	// Output:
	// [sales growth] [1200.5 980] [0.025 -0.01]
	// line 1: skipped, as it is neither the header nor data
	// column "date" is the rows' date, and is left out
}

func ExampleRead_classes() {
	const file = `Class,dose
ill,1.5
well,NA
well,0.5`
	t, err := table.Read(strings.NewReader(file), table.Options{Text: []string{"class"}, DropMissing: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Col(nil, 0, t.Values), t.Text[0], t.Dropped)
	// Output: [1.5 0.5] [ill well] [1]
}
