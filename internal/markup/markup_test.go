package markup

import (
	"html"
	"strings"
	"testing"
)

func TestRendering(t *testing.T) {
	for _, test := range [][3]string{
		{"ψ_{n}(u)", "ψ_n(u)", "ψ<sub>n</sub>(u)"},
		{"e^{−r_{0}x}", "e^(−r_0x)", "e<sup>−r<sub>0</sub>x</sup>"},
		{"loss_date x^2 {a} b_{c", "loss_date x^2 {a} b_{c", "loss_date x^2 {a} b_{c"},
		{"a_{<b>}", "a_(<b>)", "a<sub>&lt;b&gt;</sub>"},
		{`$5 \(`, `$5 \(`, `<span>$</span>5 <span>\</span>(`},
	} {
		if plain, page := Plain(test[0]), HTML(test[0]); plain != test[1] || page != test[2] {
			t.Errorf("%q gives %q and %q", test[0], plain, page)
		}
	}
}

func FuzzHTML(f *testing.F) {
	f.Add("a_{b^{c}}<script>")
	f.Add(strings.Repeat("_{", 50) + strings.Repeat("}", 50))
	untag := strings.NewReplacer("<sub>", "_{", "<sup>", "^{", "</sub>", "}", "</sup>", "}", "<span>", "", "</span>", "")
	f.Fuzz(func(t *testing.T, label string) {
		if text := untag.Replace(HTML(label)); strings.ContainsAny(text, `<>"`) || html.UnescapeString(text) != label {
			t.Errorf("%q gives %q", label, HTML(label))
		}
	})
}

func TestVariables(t *testing.T) {
	for label, want := range map[string]string{"capital u": "u", "ψ(u) Σ": "ψu", "a claim Y": "Y", "Howard's, i.e. a + b": "ab"} {
		got, runes := "", []rune(label)
		for i, r := range runes {
			if IsVariable(runes, i, false) {
				got += string(r)
			}
		}
		if got != want {
			t.Errorf("%q has the variables %q, want %q", label, got, want)
		}
	}
}
