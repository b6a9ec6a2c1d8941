package format_test

import (
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/libsvm"
	"github.com/orthant-opt/orthant/format/table"
)

func ExampleError() {
	_, err := table.Read(strings.NewReader("age,dose\n31,1.5\n45,NA\n"), table.Options{})
	fmt.Println(err)
	if e, ok := errors.AsType[*format.Error](err); ok {
		fmt.Println(e.Line, e.Name, errors.Is(err, format.ErrMissing))
	}
	// Output:
	// line 3, column 2 ("dose"): the value is missing ("NA")
	// 3 dose true
}

func ExamplePart() {
	const file = "1 1:5\n2 1:6\n3 1:7\n4 1:8\n"
	for k := range 2 {
		data, err := libsvm.Read(strings.NewReader(file), libsvm.Options{Part: format.Part{Index: k, Count: 2}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(data.Labels)
	}
	// Output:
	// [1 2]
	// [3 4]
}
