package resource

// Usable returns the part of an awake period in which requests may run.
func (sleep *Sleep) Usable(period Bounds) Bounds {
	if period.Min > 0 || !sleep.StartsAwake {
		period.Min += sleep.Wakeup
	}
	return Bounds{Min: period.Min, Max: period.Max - sleep.Shutdown}
}

// wakeful returns the stretch between forced sleeps that holds a span, and
// whether there is one.
func (s *Scheduler) wakeful(sleep *Sleep, span Bounds) (Bounds, bool) {
	free := Bounds{Max: s.problem.Horizon}
	for _, forced := range sleep.Forced {
		if forced.Max <= span.Min {
			free.Min = max(free.Min, forced.Max)
		} else {
			free.Max = min(free.Max, forced.Min)
		}
	}
	return free, span.Max <= free.Max
}

// wake adds to the trial the awake time that a span needs. Periods that would
// leave too short a sleep between them become one.
func (s *Scheduler) wake(agent AgentID, span Bounds) Cause {
	sleep, periods := s.problem.Agents[agent].Sleep, s.awake[agent]
	want := Bounds{Min: span.Min - sleep.Wakeup, Max: span.Max + sleep.Shutdown}
	if sleep.StartsAwake {
		want.Min = max(want.Min, 0)
	}
	free, ok := s.wakeful(sleep, span)
	if !ok || want.Min < free.Min || want.Max > free.Max {
		return MustSleep
	}
	if want = join(periods, want, free, sleep.MinSleep); want.Width() < sleep.MinAwake {
		want.Max = min(want.Min+sleep.MinAwake, free.Max)
		if want.Min = want.Max - sleep.MinAwake; want.Min < free.Min {
			return ShortAwake
		}
		want = join(periods, want, free, sleep.MinSleep)
	}
	for _, p := range periods.from(want.Min - sleep.MinSleep + 1) { // across a forced sleep
		if p.Min >= want.Max+sleep.MinSleep {
			break
		} else if p.Max < want.Min || p.Min > want.Max {
			return ShortSleep
		}
	}
	cause := Cause("")
	periods.uncovered(want, func(b Bounds) {
		s.trial.draws = append(s.trial.draws, draw{b, agent, sleep.Watts, sleep.Watts})
		switch {
		case b.Min < s.notBefore && b.Min > want.Min: // it has gone to sleep, and must stay so
			cause = ShortSleep
		case b.Min < s.notBefore:
			cause = MustSleep
		case b.Min < sleep.Rested && !sleep.StartsAwake:
			cause = ShortSleep
		case b.Min > want.Min && b.Min-sleep.Shutdown < s.notBefore && s.notBefore > 0: // it is shutting down
			cause = ShortSleep
		}
	})
	s.trial.awake = want
	return cause
}

// join widens a period over its neighbours within a stretch that are less than a sleep away.
func join(periods Intervals, want, free Bounds, sleep Time) Bounds {
	sleep = max(sleep, 1)
	for _, p := range periods.from(max(want.Min-sleep, free.Min) + 1) {
		if p.Min >= min(want.Max+sleep, free.Max) {
			break
		}
		want = Bounds{Min: min(want.Min, p.Min), Max: max(want.Max, p.Max)}
	}
	return want
}
