package moon

// Truth returns a map that shows all the ground, for a simulated sensor to look at.
func (g *Ground) Truth() Map {
	all := g.blank()
	for c := range g.size() {
		all.Seen.add(c)
	}
	all.Blocked.join(g.rocks)
	return all
}
