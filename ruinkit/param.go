package ruinkit

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"

	"example.org/ruin/internal/wire"
)

// Param returns the value of a named parameter: its default, unless the notebook
// is run with "ruinkit run -p name=value". It shows nothing, so it suits a
// package variable, which every later cell initialises again.
//
//	var loading = ruinkit.Param("loading", 0.2, "safety loading")
//
// The default gives the type: write 1.0, not 1, for a float64. Like a bad flag,
// an override that is not of that type ends the program with a message.
func Param[T float64 | int | string | bool](name string, byDefault T, doc string) T {
	value, err := override(name, byDefault)
	if err != nil {
		fmt.Fprintf(os.Stderr, "ruinkit: parameter %q: %v\n", name, err)
		os.Exit(2)
	}
	record(wire.Parameter{
		Name: name, Type: fmt.Sprintf("%T", value), Doc: doc,
		Default: fmt.Sprint(byDefault), Value: fmt.Sprint(value),
	})
	return value
}

func override[T float64 | int | string | bool](name string, value T) (T, error) {
	var overrides map[string]string
	if env := os.Getenv(wire.EnvParameters); env != "" {
		if err := json.Unmarshal([]byte(env), &overrides); err != nil {
			return value, fmt.Errorf("%s is not a JSON object of strings: %w", wire.EnvParameters, err)
		}
	}
	text, found := overrides[name]
	if !found {
		return value, nil
	}
	var err error
	want := "a number"
	switch p := any(&value).(type) {
	case *string:
		*p = text
	case *bool:
		*p, err = strconv.ParseBool(text)
		want = "true or false"
	case *int:
		*p, err = parseWhole(text)
		want = "a whole number"
	case *float64:
		if *p, err = strconv.ParseFloat(text, 64); math.IsNaN(*p) {
			err = strconv.ErrSyntax
		}
	}
	if err != nil {
		return value, fmt.Errorf("%q is not %s", text, want)
	}
	return value, nil
}

// parseWhole also accepts forms such as 1e6, in which people write path counts.
func parseWhole(text string) (int, error) {
	if n, err := strconv.Atoi(text); err == nil {
		return n, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > min(1<<53, math.MaxInt) {
		return 0, errors.New("not whole")
	}
	return int(x), nil
}
