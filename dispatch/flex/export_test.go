package flex

import (
	"math"
	"testing"
)

// KeepThePast stops the past being folded, for the rest of a test.
func KeepThePast(t *testing.T) {
	t.Helper()
	was := foldEvery
	t.Cleanup(func() { foldEvery = was })
	foldEvery = math.MaxInt
}
