package notebook

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.org/ruin/studies/internal/testenv"
)

const foreign = `{
 "cells": [
  {
   "cell_type": "sql",
   "source": "select 1\nfrom t",
   "weight": 1.50
  },
  {
   "attachments": {
    "a.png": {
     "image/png": "AAAA"
    }
   },
   "cell_type": "markdown",
   "id": "m",
   "metadata": {
    "tags": []
   },
   "source": [
    "ψ <b> & \"q\" \\ \u0001\n",
    "end"
   ]
  },
  {
   "cell_type": "code",
   "execution_count": 3,
   "id": "c",
   "metadata": {},
   "outputs": [
    {
     "output_type": "hologram",
     "size": 1e+400
    },
    {
     "data": {
      "application/x+json": [
       "a",
       "b"
      ]
     },
     "execution_count": 3,
     "metadata": {},
     "output_type": "execute_result"
    }
   ],
   "source": []
  }
 ],
 "extra": null,
 "metadata": {
  "big": 12345678901234567890123,
  "small": -0.0
 },
 "nbformat": 4,
 "nbformat_minor": 5
}
`

func roundTrip(t *testing.T, data []byte) []byte {
	t.Helper()
	nb, err := Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	out, err := nb.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestUnknownPartsSurvive(t *testing.T) {
	if got := string(roundTrip(t, []byte(foreign))); got != foreign {
		t.Errorf("got\n%s", got)
	}
}

func TestMissingIDsAreUnique(t *testing.T) {
	got := string(roundTrip(t, []byte(cells(`{"cell_type":"raw","source":""},{"cell_type":"raw","source":"","id":"cell-1"}`))))
	if !strings.Contains(got, `"id": "cell-1-2"`) {
		t.Errorf("got\n%s", got)
	}
}

func cells(list string) string {
	return `{"nbformat":4,"nbformat_minor":5,"metadata":{},"cells":[` + list + `]}`
}

var malformed = map[string]string{
	"":                            "empty",
	"{\n \"cells\": [,":           "line 2, column 12: not JSON",
	"{\n \"cells\": [":            "line 2, column 12: the file ends too early",
	"{\n<<<<<<< HEAD\n":           "line 2, column 1: an unresolved merge conflict",
	"{}\n x":                      "line 2, column 2: text after the end",
	"{\"ψ\xff\":1}":               "line 1, column 4: the text is not UTF-8",
	"[]":                          "not a list",
	`{"nbformat":3}`:              "nbformat 3 is not supported",
	`{"nbformat":4}`:              `"nbformat_minor" is missing`,
	cells(`7`):                    "cell 1: must be an object, not 7",
	cells(`{"cell_type":"x"},{}`): `cell 2: "cell_type" is missing`,
	cells(`{"cell_type":"code","source":[1]}`):                                     `cell 1: "source" must be a string or a list of strings`,
	cells(`{"cell_type":"code","source":"","metadata":[]}`):                        `cell 1: "metadata" must be an object`,
	cells(`{"cell_type":"code","source":"","execution_count":-1}`):                 `cell 1: "execution_count" must be`,
	cells(`{"cell_type":"code","source":"","outputs":[{"output_type":"stream"}]}`): `cell 1: output 1: "name" is missing`,
	strings.Repeat("[", 300) + strings.Repeat("]", 300):                            "nested more than 200 deep",
}

func TestErrorsNameThePlace(t *testing.T) {
	for text, want := range malformed {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func TestSizeLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.ipynb")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, MaxSize+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "huge.ipynb: the notebook is larger") {
		t.Errorf("got %v", err)
	}
}

// Jupyter's own library must find the notebooks valid and write the same bytes.
func TestAgreesWithJupyter(t *testing.T) {
	python := testenv.Python(t, "nbformat")
	text := "a\r\nb\rc\vd\fe\x1cf\u0085g\u2028h\x7f\t\b😀\xff\n\n"
	data, err := New(
		&Cell{Type: Markdown, Source: text},
		&Cell{Type: Code},
		&Cell{Type: Code, Source: "%%\nf()", Count: 1, Outputs: []Output{
			{Type: Stream, Name: "stdout", Text: text},
			{Type: Display, Metadata: Object{"n": []float64{1, 0.25}, "far": []any{3e-8, -2.5e-5, 1e-4, 1e17, 1e21, math.Copysign(0, -1)}}, Data: Object{
				"text/html": text, "image/svg+xml": text, "image/png": "AAAA", "application/x+json": Object{"a": text},
			}},
		}},
	).Bytes()
	if err != nil {
		t.Fatal(err)
	}
	made := filepath.Join(t.TempDir(), "made.ipynb")
	if err := os.WriteFile(made, data, 0o666); err != nil {
		t.Fatal(err)
	}
	studies, _ := filepath.Glob("../../../notebooks/*.ipynb")
	const script = `
import json, os, sys, jsonschema, nbformat
schema = json.load(open(os.path.join(os.path.dirname(nbformat.__file__), "v4", "nbformat.v4.5.schema.json")))
for path in sys.argv[1:]:
    text = open(path, encoding="utf-8", newline="").read()
    jsonschema.validate(json.loads(text), schema)
    assert nbformat.writes(nbformat.reads(text, 4)) + "\n" == text, path + " is not as Jupyter writes it"
`
	if out, err := exec.Command(python, append([]string{"-c", script, made}, studies...)...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%.2000s", err, out)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(foreign))
	for text := range malformed {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := Parse(data); err != nil {
			return
		}
		once := roundTrip(t, data)
		if twice := roundTrip(t, once); !bytes.Equal(once, twice) {
			t.Errorf("a second write differs:\n%s\n%s", once, twice)
		}
	})
}
