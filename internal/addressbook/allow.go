package addressbook

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cuff/cuff/timelines"
)

// Allowed fails unless this user has allowed each of the programs, since the file
// may be someone else's. With allow it allows them, and remembers that if it can.
func (b *Book) Allowed(programs []Program, allow bool) error {
	var problems timelines.Problems
	for _, p := range programs {
		mark, err := b.mark(p)
		switch {
		case allow && err == nil && os.MkdirAll(filepath.Dir(mark), 0o700) == nil:
			_ = os.WriteFile(mark, []byte(p.Command+"\n"), 0o600) // or else the user is asked again
		case allow:
		case err != nil || !isFile(mark):
			problems.Addf(b.File, p.Pos, "the link to %q would run the program %q; if you trust it, add --allow-programs once", p.Peer, p.Command)
		}
	}
	return problems.Err()
}

// mark names the file, among the user's settings, whose presence allows a program.
// A command means something else in another folder, or in another's file.
func (b *Book) mark(p Program) (string, error) {
	settings, err := os.UserConfigDir()
	if err != nil {
		return "", err
	}
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	file, err := filepath.Abs(b.File)
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", here, file, p.Command))
	return filepath.Join(settings, "cuff", "allowed-programs-1", fmt.Sprintf("%x", sum)), err
}
