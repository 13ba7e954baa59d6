package timeline

import (
	"bytes"
	"encoding/xml"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/generate"
)

func TestSVGIsWellFormedAndHoldsEveryActivity(t *testing.T) {
	const name = "</text><i a=\"&\">\uFFFF\x00"
	for _, p := range []*timelines.Plan{
		timelines.New("empty"),
		generate.Sampling(generate.Options{Events: 120}),
		generate.Sampling(generate.Options{Events: 60, Uncontrollable: true}),
	} {
		p.Name = name
		for i := range p.Activities {
			p.Activities[i].Title = name
		}
		var text bytes.Buffer
		if err := NewPicture(p, check.Decide(p)).WriteSVG(&text); err != nil {
			t.Fatal(err)
		}
		var svg struct {
			Title string   `xml:"title"`
			Bars  []string `xml:"g>title"`
		}
		if err := xml.Unmarshal(text.Bytes(), &svg); err != nil {
			t.Fatal(err)
		}
		if len(svg.Bars) != len(p.Activities) {
			t.Errorf("%d bars for %d activities", len(svg.Bars), len(p.Activities))
		}
		for _, title := range append(svg.Bars, svg.Title) {
			if !strings.HasPrefix(title, `</text><i a="&">`) {
				t.Errorf("the name became %q", title)
			}
		}
	}
}
