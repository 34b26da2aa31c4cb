package study

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/ruin/studies/internal/notebook"
)

// ParseParameters reads assignments of the form name=value.
func ParseParameters(assignments []string) (map[string]string, error) {
	given := map[string]string{}
	for _, a := range assignments {
		name, value, ok := strings.Cut(a, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("parameter %q is not of the form name=value", a)
		}
		if _, twice := given[name]; twice {
			return nil, fmt.Errorf("parameter %q is given twice", name)
		}
		given[name] = value
	}
	return given, nil
}

// encodeParameters returns the parameters as cells read them.
func encodeParameters(given map[string]string) string {
	values := map[string]string{}
	for name, value := range given {
		values[name] = resolve(value)
	}
	text, _ := json.Marshal(values) // a map of strings always encodes
	return string(text)
}

// resolve makes the path of an existing file absolute, because the user means
// it from the current folder and cells run in the notebook's.
func resolve(value string) string {
	if _, err := strconv.ParseFloat(value, 64); err == nil {
		return value
	}
	path := value
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(value, "~/") {
		path = filepath.Join(home, value[2:])
	}
	// A bare word that happens to name a folder is still a word.
	if info, err := os.Stat(path); err != nil || info.IsDir() && !strings.Contains(path, "/") {
		return value
	}
	// Joining by hand leaves .. to the system, which follows symbolic links first.
	if cwd, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		return cwd + string(filepath.Separator) + path
	}
	return path
}

// accept records the user's parameters, or refuses one that no cell declared.
func (r *Record) accept(given map[string]string) error {
	var known []string
	for _, p := range r.Parameters {
		if !slices.Contains(known, p.Name) {
			known = append(known, p.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if len(known) == 0 {
			return fmt.Errorf("unknown parameter %q: the notebook has no parameters", name)
		} else if !slices.Contains(known, name) {
			return fmt.Errorf("unknown parameter %q: the known ones are %s", name, strings.Join(known, ", "))
		}
	}
	for i, p := range r.Parameters {
		if typed, ok := given[p.Name]; ok && typed != resolve(typed) {
			r.Parameters[i].Value = typed
		}
	}
	r.Overrides = given
	return nil
}

// refuseUnknownEarly saves the wait for a whole run when the notebook's record
// already tells which parameters its code declares.
func refuseUnknownEarly(nb *notebook.Notebook, given map[string]string) error {
	if record := recordOf(nb); record.Code == digest(nb) {
		// A parameter that is declared in a branch not taken last time is not on record.
		absent := maps.Clone(given)
		maps.DeleteFunc(absent, func(name, _ string) bool {
			return slices.ContainsFunc(nb.Cells, func(c *notebook.Cell) bool {
				return runs(c) && strings.Contains(c.Source, strconv.Quote(name))
			})
		})
		return record.accept(absent)
	}
	return nil
}

var awkward = regexp.MustCompile(`[^\pL\pN.=+-]+`)

// Variant names the folder of a run with parameters, as in tour-loading=0.2.
// Where the name cannot spell the values out, a digest keeps variants apart.
func Variant(name string, given map[string]string) string {
	spelled := ""
	exact := true
	for _, key := range slices.Sorted(maps.Keys(given)) {
		spelled += "-" + awkward.ReplaceAllString(key+"="+filepath.Base(given[key]), "_")
		exact = exact && !awkward.MatchString(key+given[key])
	}
	const longest = 80
	if exact && len(spelled) <= longest {
		return name + spelled
	}
	sum := sha256.Sum256([]byte(encodeParameters(given)))
	return fmt.Sprintf("%s%s-%x", name, strings.ToValidUTF8(spelled[:min(len(spelled), longest)], ""), sum[:3])
}
