package timelines

import (
	"strings"
	"testing"
)

func TestDaysAndISOLengths(t *testing.T) {
	for text, want := range map[string]string{
		"2d": "48h", "1 day": "24h", "1d12h": "36h", "1.5 days": "36h", "1 day, 2:00:00": "26h", "1w 1d 1s": "192h1s", "-1d": "-24h",
		"PT1H30M": "1h30m", "pt90s": "1m30s", "P1DT2H": "26h", "P2W": "336h", "PT0,5S": "0.5s", "P0Y0M0DT5M": "5m", "-PT5M": "-5m",
		"5 seconds": "5s", "250 milliseconds": "0.25s", "−5": "-5s", "5\u00a0min": "5m",
	} {
		if got, err := ParseTime(text); err != nil || got.String() != want {
			t.Errorf("ParseTime(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"P5M": "PT5M", "P1Y": "no fixed length", "P": "not a time", "PT": "not a time", "P1DT": "not a time",
		"1d5": "not a time", "1dogs": "not a time", "99999d": "limit", "1,5d": "comma",
	} {
		if _, err := ParseTime(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseTime(%q): error %v, want one with %q", text, err, want)
		}
	}
}

func TestParseBounds(t *testing.T) {
	for text, want := range map[string]string{
		"10s-20s": "[10s, 20s]", "5..10m": "[5m, 10m]", "5...10": "[5s, 10s]", "1-3s": "[1s, 3s]", "5 to 10 min": "[5m, 10m]",
		"5 – 10 minutes": "[5m, 10m]", "30s..2m": "[30s, 2m]", "0.5..1.5h": "[30m, 1h30m]", "1-2d": "[24h, 48h]", "1..inf": "[1s, inf]",
		"[5s, 15s]": "[5s, 15s]", "[5,15]": "[5s, 15s]", "5s,15s": "[5s, 15s]", "[0, 2m]": "[0s, 2m]", "[7]": "[7s, 7s]", "90": "[1m30s, 1m30s]",
		"-5s--1s": "[-5s, -1s]", "-5..5": "[-5s, 5s]", "1e-3-2": "[0.001s, 2s]", "-3": "[-3s, -3s]", "10s-20": "[10s, 20s]",
		"10m ± 30s": "[9m30s, 10m30s]", "10 +/- 2 min": "[8m, 12m]", "PT5M..PT10M": "[5m, 10m]", "00:05:00-00:10:00": "[5m, 10m]",
	} {
		if got, doubt, err := ParseBounds(text); err != nil || doubt != "" || got.String() != want {
			t.Errorf("ParseBounds(%q) = %v, %q, %v; want %v", text, got, doubt, err, want)
		}
	}
	for text, want := range map[string]string{"[5, 10m]": "[5s, 10m]", "30..2m": "[30s, 2m]", "1m-90": "[1m, 1m30s]"} {
		if got, doubt, err := ParseBounds(text); err != nil || !strings.Contains(doubt, "has no unit") || got.String() != want {
			t.Errorf("ParseBounds(%q) = %v, %q, %v; want %v and a doubt", text, got, doubt, err, want)
		}
	}
	for text, want := range map[string]string{
		"20s-10s": "min 20s is above max 10s", "10m-20": "write 20m or 20s", "1,5": "comma", "1,5-2,5": "comma", "1-2-3": "not a time",
		"5..": "not a time", "": "not a time", "01:30-02:00": "ambiguous", "01:30": "ambiguous", "2030-01-31": "not a time",
	} {
		if _, _, err := ParseBounds(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseBounds(%q): error %v, want one with %q", text, err, want)
		}
	}
}

func FuzzParseBounds(f *testing.F) {
	for _, seed := range []string{"10s-20s", "5..10m", "[1, inf]", "P1DT2H ± 3m", "1 day, 2:00:00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		b, _, err := ParseBounds(text)
		if err != nil {
			return
		}
		if again, _, err := ParseBounds(b.String()); b.Min > b.Max || err == nil && again != b {
			t.Errorf("%q is %v, which reads as %v", text, b, again)
		}
	})
}
