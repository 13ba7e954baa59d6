package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
)

const (
	longestBar = 40
	summarized = 5 // margins and failures on a screen; the JSON has more
)

func printSummary(w io.Writer, s sim.Summary) error {
	fmt.Fprintf(w, "Runs: %d. Broke a constraint: %d. Held before the end: %d.\n", s.Runs, s.Violated, s.Held)
	if s.OffModel > 0 {
		fmt.Fprintf(w, "In %d, a duration left its bounds. In %d, work went out of order.\n", s.OffModel, s.OutOfOrder)
	}
	if f := s.Finish; f != nil {
		fmt.Fprintf(w, "\nFinish, in seconds: min %s, median %s, 95%% by %s, max %s\n", seconds(f.Min), seconds(f.Median), seconds(f.P95), seconds(f.Max))
		printHistogram(w, f.Histogram)
	}
	if v := s.Saved; v != nil {
		fmt.Fprintf(w, "\nSaved against buffering, in a sample of %d: mean %ss, from %ss to %ss\n", v.Runs, seconds(v.Mean), seconds(v.Min), seconds(v.Max))
	}
	t := newTable(w)
	if len(s.Margins) > 0 {
		fmt.Fprintln(t, "\nTightest margins, in seconds:")
		t.row("  MARGIN", "FROM", "TO", "LINE", "SEED")
	}
	for _, m := range s.Margins[:min(len(s.Margins), summarized)] {
		t.row("  "+seconds(m.Margin), m.From, m.To, fmt.Sprint(m.Line), fmt.Sprint(m.Seed))
	}
	if shown := s.Failures[:min(len(s.Failures), summarized)]; len(shown) > 0 {
		fmt.Fprintf(t, "\nFailures (%d of %d); to replay one, give its --seed in place of --runs:\n", len(shown), s.Failed)
		for _, f := range shown {
			t.row(fmt.Sprintf("  --seed %d", f.Seed), f.Cause)
		}
	}
	return t.Flush()
}

func printHistogram(w io.Writer, bins []sim.Bin) {
	most := slices.MaxFunc(bins, func(a, b sim.Bin) int { return cmp.Compare(a.Runs, b.Runs) }).Runs
	digits := 0
	for _, b := range bins {
		digits = max(digits, len(seconds(b.From)), len(seconds(b.To)))
	}
	pad := func(t timelines.Time) string { return fmt.Sprintf("%*s", digits, seconds(t)) }
	for _, b := range bins {
		length := (int64(b.Runs)*longestBar + int64(most) - 1) / int64(most) // rounded up, so that one run shows
		fmt.Fprintf(w, "  %s to %s │%s %d\n", pad(b.From), pad(b.To), strings.Repeat("█", int(length)), b.Runs)
	}
}
