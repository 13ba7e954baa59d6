package solver

// Outcome is how a search ended.
type Outcome uint8

// The outcomes.
const (
	// Solved means that Value and True give a solution, until the solver is next changed.
	Solved Outcome = iota
	// Impossible means that there is no solution.
	Impossible
	// Stopped means that the work ran out first.
	Stopped
)

const (
	// firstRun is how many conflicts the shortest run between restarts has.
	firstRun = 50
	// decay is how much more a conflict counts than the one before.
	decay = 1.05
	// longestTrail caps the memory of a search, at about 100 MB.
	longestTrail = 1 << 20
)

// brancher chooses what to try next.
type brancher struct {
	variables []variable
	choices   []view
	starts    []Term
	bump      float64
	runs      int
	solved    bool
}

type variable struct {
	// activity is high for a variable that took part in recent conflicts, and pivot is the least value above the bound that last did.
	activity float64
	pivot    int64
	// rose says that its lower bound moved, and not its upper, when it was last narrowed.
	rose    bool
	isStart bool
	// best is its value in the last solution.
	best int64
}

// Solve searches until Work reaches a limit.
func (s *Solver) Solve(limit int64) Outcome {
	s.backtrack(0)
	s.failed = s.failed || !s.followNew()
	for conflicts := 0; !s.failed; {
		switch {
		case !s.propagate(limit):
			s.failed = !s.learn()
			s.age()
			conflicts++
		case s.spent(limit):
			return Stopped
		case conflicts >= firstRun*luby(s.runs+1):
			s.backtrack(0)
			s.forget()
			conflicts = 0
			s.runs++
		default:
			l, open := s.branch()
			if !open {
				s.keepSolution()
				return Solved
			}
			s.decide(l)
		}
	}
	return Impossible
}

func (s *Solver) spent(limit int64) bool { return s.Work >= limit || len(s.trail) > longestTrail }

// luby returns the ith of 1, 1, 2, 1, 1, 2, 4 and so on: short runs, with now and then a long one.
func luby(i int) int {
	size := 1
	for size < i {
		size = 2*size + 1
	}
	if size == i {
		return (size + 1) / 2
	}
	return luby(i - size/2)
}

func (s *Solver) keepSolution() {
	s.solved = true
	for i := range s.variables {
		s.variables[i].best = s.bounds[2*i]
	}
}

// notice records that a literal took part in a conflict.
func (s *Solver) notice(l Literal) {
	if l.view%2 == 1 {
		l = l.Not()
	}
	v := &s.variables[l.view/2]
	v.activity, v.pivot = v.activity+s.bump, l.least
}

func (s *Solver) age() {
	const huge = 1e100
	if s.bump *= decay; s.bump > huge {
		s.bump /= huge
		for i := range s.variables {
			s.variables[i].activity /= huge
		}
	}
}

func (s *Solver) open(v view) bool { return s.bounds[v] < -s.bounds[v^1] }

// branch returns the next decision, or false if every start and choice is settled.
func (s *Solver) branch() (Literal, bool) {
	s.Work += int64(len(s.choices) + 2*len(s.starts))
	if s.runs > 0 || s.solved {
		if l, ok := s.mostActive(); ok {
			return l, true
		}
	}
	if l, ok := s.earliest(); ok {
		return l, true
	}
	for _, v := range s.choices {
		if s.open(v) {
			return Literal{v, 1}.Not(), true
		}
	}
	return Literal{}, false
}

// mostActive splits the variable that recent conflicts turned on, toward the last solution if there is one.
func (s *Solver) mostActive() (l Literal, found bool) {
	var top float64
	consider := func(v view) {
		if x := &s.variables[v/2]; x.activity > top && s.bounds[v] < x.pivot && x.pivot <= -s.bounds[v^1] {
			top, l, found = x.activity, Literal{v, x.pivot}, true
		}
	}
	for _, v := range s.choices {
		consider(v)
	}
	for _, t := range s.starts {
		consider(t.view)
	}
	x := &s.variables[l.view/2]
	if s.solved && x.best < x.pivot || !s.solved && !x.rose {
		l = l.Not()
	}
	return l, found
}

// earliest starts the task that can go first, and of several the most urgent.
func (s *Solver) earliest() (l Literal, found bool) {
	var first Term
	for _, t := range s.starts {
		if !s.open(t.view) {
			continue
		}
		if !found || s.Value(t) < s.Value(first) || s.Value(t) == s.Value(first) && s.most(t) < s.most(first) {
			first, found = t, true
		}
	}
	return first.AtMost(s.Value(first)), found
}
