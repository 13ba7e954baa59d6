package formula

import (
	"regexp"
	"testing"
)

func TestGuard(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "-5s": "'-5s", " @SUM(A1)": "' @SUM(A1)", "＋1": "'＋1", "a;=b": "a;'=b", "a\n+b": "a\n'+b",
		"'=x": "''=x", `"=x`: `'"=x`, "'tis": "'tis", "a-b; c": "a-b; c", "": "",
	} {
		if got := Guard(text); got != want {
			t.Errorf("Guard(%q) = %q, want %q", text, got, want)
		}
	}
}

func FuzzGuard(f *testing.F) {
	runs := regexp.MustCompile(`(^|[;\n])[ "]*[-=+@]`)
	f.Add("'=a; '-b\n''+c;")
	f.Fuzz(func(t *testing.T, text string) {
		if guarded := Guard(text); runs.MatchString(guarded) || Unguard(guarded) != text {
			t.Errorf("%q is guarded as %q, which gives %q", text, guarded, Unguard(guarded))
		}
	})
}
