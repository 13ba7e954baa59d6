package comms

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/cuff/cuff/internal/keyring"
)

// maxRefusals bounds how many reasons are kept apart.
const maxRefusals = 64

// refusals counts what was not believed, by the reason.
type refusals struct {
	mu     sync.Mutex
	counts map[string]int
	last   map[string]string // the reason, by the member in whose name it came
	warned string
	say    func(string)
}

// add says a reason at its first, tenth and hundredth time and so on, so that no flood fills a log.
func (r *refusals) add(member, what string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.counts == nil {
		r.counts, r.last = map[string]int{}, map[string]string{}
	}
	if r.counts[what] == 0 && len(r.counts) >= maxRefusals {
		what = "a message, for one of many other reasons"
	}
	r.counts[what]++
	if len(r.last) < maxTeam {
		r.last[member] = what
	}
	n := r.counts[what]
	for n%10 == 0 {
		n /= 10
	}
	if n == 1 && r.say != nil {
		r.say(r.line(what))
	}
}

func (r *refusals) line(what string) string {
	if n := r.counts[what]; n > 1 {
		return fmt.Sprintf("refused, %d times, %s", n, what)
	}
	return "refused " + what
}

// of returns what was last refused in the name of each of the missing agents, or with nil of any.
func (r *refusals) of(missing []string) (why []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for member, what := range r.last {
		if concerns(missing, member) && member != keyring.Operator {
			why = append(why, "refused "+what)
		}
	}
	slices.Sort(why)
	return slices.Compact(why)
}

// once says a warning, the first time only.
func (r *refusals) once(warning string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.warned != warning && r.say != nil {
		r.warned = warning
		r.say(warning)
	}
}

// OnRefusal has say told of what is refused for lack of a true signature: at
// once, and again at each tenfold count. It must not block.
func (s *Server) OnRefusal(say func(text string)) {
	s.refusals.mu.Lock()
	defer s.refusals.mu.Unlock()
	s.refusals.say = say
}

// Refused words all that has been refused so far, with the count for each reason.
func (s *Server) Refused() []string {
	r := &s.refusals
	r.mu.Lock()
	defer r.mu.Unlock()
	var lines []string
	for _, what := range slices.Sorted(maps.Keys(r.counts)) {
		lines = append(lines, r.line(what))
	}
	return lines
}
