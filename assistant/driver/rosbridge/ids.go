package rosbridge

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"strings"
)

var idLetters = base32.StdEncoding.WithPadding(base32.NoPadding)

// ids makes the ids of a run's commands. Each names its run and its end event,
// so a process that has resumed the run understands one that it did not send.
type ids struct{ run string }

// uniqueLength is that of the random part, as crypto/rand's Text gives it.
const uniqueLength = 26

func newIDs(agent string, startMicros int64) ids {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %d", agent, startMicros))
	return ids{run: idLetters.EncodeToString(sum[:5])}
}

func (d ids) command(unique, end string) string {
	return unique[:uniqueLength] + d.run + idLetters.EncodeToString([]byte(end))
}

// goal has no random part, so that a process that has resumed the run can cancel it.
func (d ids) goal(end string) string { return d.command(strings.Repeat("G", uniqueLength), end) }

// end returns the event that an id of this run stands for.
func (d ids) end(id string) (string, bool) {
	spelt, ours := strings.CutPrefix(id[min(len(id), uniqueLength):], d.run)
	end, err := idLetters.DecodeString(spelt)
	return string(end), ours && err == nil && len(end) > 0
}
