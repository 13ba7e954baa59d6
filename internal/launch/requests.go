package launch

import (
	"cmp"
	"errors"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/timelines/resource"
)

// RequestsMission returns the name under which a run of requests is on a server, unless the user gives one.
func RequestsMission(p *resource.Problem) string { return cmp.Or(p.Name, "requests") }

// OpenRequests opens the journal of a request file, and returns the run's clock.
// A run that has not started yet starts at start, or if that is zero after the countdown.
func (o Options) OpenRequests(requests *journal.Requests, speed float64, start time.Time, countdown time.Duration) (*journal.Journal, *clock.Clock, error) {
	dir, err := o.JournalDir()
	if err != nil {
		return nil, nil, err
	}
	j, err := journal.Open(dir, journal.Identity{Requests: requests, Agent: sol.Name(requests.Problem), Speed: speed, Seed: o.Seed})
	if err != nil {
		return nil, nil, err
	}
	recorded, _ := j.Start()
	start = cmp.Or(recorded, start, time.Now().Add(countdown))
	if err := j.SetStart(start); err != nil {
		return nil, nil, errors.Join(err, j.Close())
	}
	return j, clock.New(start, speed), nil
}

// RequestRemarks says what about the set-up of a run of requests a user could otherwise overlook.
func (o Options) RequestRemarks(c sol.Config) []string {
	remarks := o.resumeHint(c.Journal)
	if o.Simulated() {
		remarks = append(remarks, "nothing real reports the activities, so they are SIMULATED")
	}
	if o.NeedsPort && !o.Reports {
		remarks = append(remarks, "warning: with no -p PORT, the machine cannot report that a request has ended")
	}
	if o.StartsOnly && len(c.Requests.Problem.Heaters) > 0 {
		remarks = append(remarks, "warning: without --driver-all, the driver command is not told to switch a heater off")
	}
	return remarks
}
