package wire

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Put adds p to a message's data, in the basic types that GoNB can decode.
func Put(data map[string]any, p Payload) error {
	var object map[string]any
	if err := convert(p, &object); err != nil {
		return fmt.Errorf("%s: %w", p.mime(), err)
	}
	for key, value := range object {
		if value == nil { // gob cannot send nil
			delete(object, key)
		}
	}
	data[p.mime()] = object
	return nil
}

// Get reads the payload of type P from a message's data, or from the data of an
// output in a stored notebook (V may be json.RawMessage). It reports whether
// there was one.
func Get[P Payload, V any](data map[string]V) (p P, found bool, err error) {
	content, found := data[p.mime()]
	if !found {
		return p, false, nil
	}
	if err := convert(content, &p); err != nil {
		return p, true, fmt.Errorf("%s: %w", p.mime(), err)
	}
	return p, true, nil
}

func convert(from, to any) error {
	text, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, to)
}

// Number is a float64 whose values that JSON lacks are written as the strings
// "NaN", "+Inf" and "-Inf".
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	x := float64(n)
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return json.Marshal(fmt.Sprint(x))
	}
	return json.Marshal(x)
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	x, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
	if err != nil {
		return fmt.Errorf("%s is not a number", text)
	}
	*n = Number(x)
	return nil
}
