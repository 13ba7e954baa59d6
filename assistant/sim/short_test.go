package sim

import "testing"

// SkipIfShort marks a sweep of many seeds. The race detector, which runs with -short, would make it
// ten times slower and learn nothing: the tests of Many, the soak and the faults cover the goroutines.
func SkipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("a long sweep")
	}
}
