package ruinkit

import (
	"bytes"
	"encoding/csv"
	"errors"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	unsafehtml "github.com/yuin/goldmark/renderer/html"

	"example.org/ruin/internal/wire"
)

var awkward = []string{
	`<script>alert("x")</script>`, `# 1 costs $5, $6 & 'more'`, `\(x\) \[y\] \begin{a}`, "*a* _b_ `c` ~~d~~ | e |",
	"[a](b) ![c](d) <e@f.example> www.a.example https://a.example", "1. one", "- item", "&lt; &#36;", "=1+1",
}

var tag = regexp.MustCompile(`<[^>]*>`)

// staysText fails unless a browser would show text in page, with no formula in it.
func staysText(t *testing.T, page, text string) {
	t.Helper()
	nodes := Map(tag.Split(page, -1), html.UnescapeString)
	if !strings.Contains(strings.Join(nodes, ""), text) {
		t.Errorf("%q is lost in %s", text, page)
	}
	for _, node := range nodes {
		if len(node) > 1 && strings.ContainsAny(node, `$\`) {
			t.Errorf("MathJax could read %q in %s", node, page)
		}
	}
}

func TestTextStaysTextInHTML(t *testing.T) {
	for _, text := range awkward {
		pages := 0
		for _, m := range shown(func() {
			NewFigure("f", text).Show()
			NewTable(text, "a").Show()
			NewTable("", text).Show()
			NewTable("", "a").Row(text).Show()
			Check(text, "", "").Equal(1, 1)
			Check("", text, "").Equal(1, 1)
			Check("", "", text).Equal(1, 1)
			Check("", "", "").By(text).Equal(1, 1)
			ProgressBar(text)(1, 1)
		}) {
			if page, ok := m.Data[wire.MIMEHTML].(string); ok {
				staysText(t, page, text)
				pages++
			}
		}
		if pages != 9 {
			t.Errorf("%d outputs, want 9", pages)
		}
	}
}

func TestArgumentsStayTextInMarkdown(t *testing.T) {
	type name string
	renderer := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(unsafehtml.WithUnsafe()))
	for _, text := range awkward {
		for _, arg := range []any{text, name(text), errors.New(text), []string{text}} {
			var page bytes.Buffer
			source := shown(func() { Markdown("%s", arg) })[0].Data[wire.MIMEMarkdown].(string)
			if err := renderer.Convert([]byte(source), &page); err != nil {
				t.Fatal(err)
			}
			staysText(t, page.String(), text)
			for _, found := range tag.FindAllString(page.String(), -1) {
				if name := strings.Trim(found, "</>"); name != "p" && name != "span" {
					t.Errorf("%q makes %s", text, found)
				}
			}
		}
	}
	if got := shown(func() { Markdown("$R = %.2f$, %d%%", -0.5, 3) })[0].Data[wire.MIMEMarkdown]; got != "$R = -0.50$, 3%" {
		t.Errorf("numbers give %q", got)
	}
}

func TestLabelsStayTextInCSV(t *testing.T) {
	for label, want := range map[string]string{
		"a, \"b\"\nc": "a, \"b\"\nc", "=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@a": "'@a", "\t=1": "'\t=1",
	} {
		f := NewFigure("f", "").Line(label, []float64{1}, []float64{-2})
		rows := Must(csv.NewReader(bytes.NewReader(f.chart.CSV())).ReadAll())
		if len(rows) != 2 || rows[1][1] != want || rows[1][3] != "-2" {
			t.Errorf("label %q gives %q", label, rows)
		}
	}
}
