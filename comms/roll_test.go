package comms

import (
	"context"
	"strings"
	"testing"
)

func TestTheRollCountsWhatAJournalHoldsAndFactsPastAGap(t *testing.T) {
	t.Parallel()
	c := mission(serve(t, ""), 1, nil)
	first, listener := join(t, c, ev1), join(t, c, rover)
	first.Withhold()
	announce(t, first, "second")
	hear(t, listener, ev1, "second")
	first.Close()

	c.Links = between(ev1, rover, 0, 0)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	again := join(t, c, ev1)
	again.CallRoll(ctx)
	promised(t, 2, again.Held()["rover"])

	c.Mission, c.Heard = "both restarted", map[string]int{"ev1": 5}
	join(t, c, rover)
	again = join(t, c, ev1)
	again.CallRoll(ctx)
	promised(t, map[string]int{"rover": 5}, again.Held())
}

func TestATeamGoesByTheClockOnlyIfOneMust(t *testing.T) {
	t.Parallel()
	s := serve(t, "")
	come := func(mission, agent, digest, split string) *Meeting {
		c := invitation(s, agent)
		c.Mission, c.Team, c.Hello.Digest, c.Hello.Split = mission, []string{"a", "b"}, digest, split
		return open(t, c)
	}
	for mission, splits := range map[string][2]string{"new": {"new", "new"}, "old first": {"", "new"}, "old last": {"new", ""}} {
		a, b := come(mission, "a", "old", splits[0]), come(mission, "b", "old", splits[1])
		agree(t, patience, a, b)
		b.Close()
		late := come(mission, "b", "old", "new")
		agree(t, patience, a, late)
		for _, m := range []*Meeting{a, b, late} {
			promised(t, mission != "new", m.ByClock())
		}
		late.Close()
	}
	come("interlock", "a", "new", "new")
	for _, mission := range []string{"new", "interlock"} {
		if err := wait(come(mission, "b", "old", ""), patience); err == nil || !strings.Contains(err.Error(), `"b" goes by the clock`) {
			t.Errorf("%s: %v", mission, err)
		}
	}
}
