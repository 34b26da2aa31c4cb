package audit

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"

	"example.org/ruin/studies/internal/ledger"
)

type junitSuites struct {
	XMLName  xml.Name     `xml:"testsuites"`
	Name     string       `xml:"name,attr"`
	Tests    int          `xml:"tests,attr"`
	Failures int          `xml:"failures,attr"`
	Suites   []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// Total counts the cases that passed and those that failed.
func Total(suites []Suite) (passed, failed int) {
	for _, s := range suites {
		n := len(s.Failed())
		passed, failed = passed+len(s.Cases)-n, failed+n
	}
	return passed, failed
}

// JUnit returns the outcome as JUnit XML. Names that repeat are numbered, because
// CI systems take cases of one name for retries.
func JUnit(suites []Suite) ([]byte, error) {
	passed, failed := Total(suites)
	all := junitSuites{Name: "ruinkit check", Tests: passed + failed, Failures: failed}
	for _, s := range suites {
		suite := junitSuite{Name: s.Name, Tests: len(s.Cases), Failures: len(s.Failed()), Time: fmt.Sprintf("%.3f", s.Took.Seconds())}
		seen := map[string]int{}
		for _, c := range s.Cases {
			entry := junitCase{Class: s.Name, Name: c.Name}
			if seen[c.Name]++; seen[c.Name] > 1 {
				entry.Name += fmt.Sprintf(" (%d)", seen[c.Name])
			}
			if len(c.Problems) > 0 {
				message, _, _ := strings.Cut(c.Problems[0], "\n")
				entry.Failure = &junitFailure{message, strings.Join(c.Problems, "\n")}
			}
			suite.Cases = append(suite.Cases, entry)
		}
		all.Suites = append(all.Suites, suite)
	}
	data, err := xml.MarshalIndent(all, "", "  ")
	return fmt.Appendf(nil, "%s%s\n", xml.Header, data), err
}

// Summary returns the outcome in GitHub's Markdown.
func Summary(suites []Suite) []byte {
	var b bytes.Buffer
	passed, failed := Total(suites)
	fmt.Fprintf(&b, "# Reproduction: %d passed, %d failed\n\n", passed, failed)
	b.WriteString("| Notebook | Passed | Failed | Seconds |\n|---|--:|--:|--:|\n")
	for _, s := range suites {
		n := len(s.Failed())
		fmt.Fprintf(&b, "| %s | %d | %d | %.1f |\n", ledger.Escape(s.Name), len(s.Cases)-n, n, s.Took.Seconds())
	}
	for _, s := range suites {
		for i, c := range s.Failed() {
			if i == 0 {
				fmt.Fprintf(&b, "\n## %s\n\n| Case | What moved or failed |\n|---|---|\n", ledger.Escape(s.Name))
			}
			for _, problem := range c.Problems {
				fmt.Fprintf(&b, "| %s | %s |\n", ledger.Escape(c.Name), ledger.Escape(problem))
			}
		}
	}
	return b.Bytes()
}
