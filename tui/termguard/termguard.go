// Package termguard keeps a program from stalling as it starts.
//
// Bubble Tea asks the terminal for its background colour while it initialises,
// and waits five seconds if no answer comes. It does not ask a dumb terminal,
// so this package sets TERM=dumb until Restore is called.
//
// It must import nothing but os: that is what makes Go initialise it first.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package termguard

import "os"

var (
	saved, wasSet = os.LookupEnv("TERM")
	masked        = os.Setenv("TERM", "dumb") == nil
)

// Restore gives TERM its own value back. Call it first in main; later calls do nothing.
func Restore() {
	if !masked {
		return
	}
	masked = false
	// Neither call can fail for a name and value that came from the environment.
	if wasSet {
		_ = os.Setenv("TERM", saved)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
