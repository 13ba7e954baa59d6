package timelines

// Skew returns how far apart two agents' clocks may be. A plan that does not say takes them to agree.
func (p *Plan) Skew() Time {
	if p.ClockError == nil {
		return 0
	}
	return *p.ClockError
}

// DatedDelay returns the delay that a radio path amounts to. Given a ClockError, the
// receiver can tell from a fact's date when the path's greatest delay has passed, and
// wait for that. So only the clocks leave the fact vague, and not the radio.
func (p *Plan) DatedDelay(radio Bounds) Bounds {
	if p.ClockError != nil && radio.Max.Finite() {
		radio.Min = max(radio.Min, radio.Max-2*p.Skew())
	}
	return radio
}
