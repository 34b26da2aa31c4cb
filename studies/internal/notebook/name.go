package notebook

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Extension ends the name of a notebook's file.
const Extension = ".ipynb"

var numbered = regexp.MustCompile(`^(\d{1,3})[-_ ]([^.].*)$`)

// Name returns the name of the notebook in a file: the file's name without its
// extension and without the number that gives the reading order.
func Name(path string) string {
	_, name := split(path)
	return name
}

// Order compares paths in reading order: by number, with unnumbered ones last.
func Order(a, b string) int {
	m, _ := split(a)
	n, _ := split(b)
	return cmp.Or(cmp.Compare(m, n), cmp.Compare(a, b))
}

func split(path string) (number int, name string) {
	name = strings.TrimSuffix(filepath.Base(path), Extension)
	m := numbered.FindStringSubmatch(name)
	if m == nil {
		return 1000, name
	}
	number, _ = strconv.Atoi(m[1])
	return number, m[2]
}
