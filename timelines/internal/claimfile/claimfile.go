// Package claimfile reads the keys "capacities" and "claims", which mean the
// same in a plan and in a request file. Mistakes are added to the document.
package claimfile

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// Limits on the size of a file.
const (
	maxDeclared  = 1000
	maxResources = 10_000
	// maxClaims caps the claims of one activity.
	maxClaims = 1000
	// maxHints caps the searches for a near match, each of which scans every name.
	maxHints = 20
)

// Origin says how a file came to have a resource.
type Origin uint8

// The origins.
const (
	// Claimed is a resource that is only named in claims, and so is used whole.
	Claimed Origin = iota
	// Declared stands under "capacities".
	Declared
	// Power is an agent's peak power, which is drawn on but not claimed.
	Power
)

// Table numbers a file's resources, whatever their letter case. The zero Table is empty.
type Table struct {
	Capacities []timelines.Capacity
	// Origins has an entry for each of Capacities.
	Origins []Origin

	// Whole keeps a claim with commas in it as one name, as the first release did.
	Whole bool

	ids map[string]timelines.CapacityID
	// lost says that the declarations were unreadable, so an unknown name is no news.
	lost   bool
	misses int
	// places has the value that first names each of Capacities.
	places []source.Node
}

// Add returns the number of a new resource, and reports at a value if its name is taken.
func (t *Table) Add(at source.Node, name string, limit float64, origin Origin) timelines.CapacityID {
	key := strings.ToLower(name)
	if id, taken := t.ids[key]; taken {
		at.Errorf("the name %s is taken by an agent's peak power", source.Quote(name))
		return id
	}
	if t.ids == nil {
		t.ids = map[string]timelines.CapacityID{}
	}
	t.ids[key] = timelines.CapacityID(len(t.Capacities))
	t.Capacities = append(t.Capacities, timelines.Capacity{Name: name, Limit: limit, Pos: at.Pos()})
	t.Origins = append(t.Origins, origin)
	t.places = append(t.places, at)
	return t.ids[key]
}

// Declare reads the key "capacities" of a file's top level.
func (t *Table) Declare(top source.Fields) {
	n := top.Get("capacities")
	entries, ok := n.Entries()
	t.lost = top.Excused("capacities") || n.Present() && !ok
	if len(entries) > maxDeclared {
		n.Errorf("the file is past the limit of %d capacities", maxDeclared)
		t.lost = true
		return
	}
	for _, e := range entries {
		t.Add(e.Value, e.Key, amount(e.Value), Declared)
	}
}

// Claims reads names, which claim 1 each, and mappings of names to amounts.
func (t *Table) Claims(n source.Node) []timelines.Claim {
	var list []timelines.Claim
	items := n.Names(t.isWhole)
	parted := len(items) > len(n.OneOrMore())
	for _, item := range short(n, items) {
		if item.IsMapping() {
			entries, _ := item.Entries()
			for _, e := range short(item, entries) {
				list = t.Claim(list, e.Value, e.Key, amount(e.Value))
			}
		} else if name, ok := item.Name(); ok && !(parted && t.isAmong(list, name)) {
			list = t.Claim(list, item, name, 1)
		}
		if len(list) > maxClaims {
			break
		}
	}
	return short(n, list)
}

func (t *Table) isWhole(name string) bool {
	_, known := t.ids[strings.ToLower(name)]
	return known || t.Whole
}

func (t *Table) isAmong(list []timelines.Claim, name string) bool {
	id, known := t.ids[strings.ToLower(name)]
	return known && slices.ContainsFunc(list, func(c timelines.Claim) bool { return c.Capacity == id })
}

// Claim appends one claim to an activity's list, or reports at a value why it cannot be made.
func (t *Table) Claim(list []timelines.Claim, at source.Node, name string, share float64) []timelines.Claim {
	id, known := t.ids[strings.ToLower(name)]
	switch {
	case !known && share != 1:
		t.unknown(at, name)
		return list
	case !known && len(t.Capacities) >= maxResources:
		at.Errorf("the file is past the limit of %d claimed resources", maxResources)
		return list
	case !known:
		id = t.Add(at, name, 1, Claimed)
	}
	switch {
	case t.Origins[id] == Power:
		at.Errorf(`peak power is not claimed; give "peak_watts"`)
	case t.Origins[id] == Claimed && share != 1:
		at.Errorf(`%s is claimed whole, unless "capacities" gives its limit`, source.Quote(name))
	case slices.ContainsFunc(list, func(c timelines.Claim) bool { return c.Capacity == id }):
		at.Errorf("%s is claimed twice", source.Quote(name))
	case share > 0:
		list = append(list, timelines.Claim{Capacity: id, Amount: share})
	}
	return list
}

// Imply returns the number of a resource that the file need not name.
func (t *Table) Imply(name string) timelines.CapacityID {
	id, known := t.ids[strings.ToLower(name)]
	if !known {
		id = t.Add(source.Node{}, name, 1, Claimed)
	}
	t.places[id] = source.Node{} // its name is no slip
	return id
}

func (t *Table) unknown(at source.Node, name string) {
	switch {
	case t.lost:
	case len(t.Capacities) == 0:
		at.Errorf(`unknown capacity %s: the file declares none under "capacities"`, source.Quote(name))
	case t.misses < maxHints:
		t.misses++
		names := make([]string, len(t.Capacities))
		for i, c := range t.Capacities {
			names[i] = c.Name
		}
		at.Errorf("unknown capacity %s%s", source.Quote(name), timelines.Suggest(name, names))
	default:
		at.Errorf("unknown capacity %s", source.Quote(name))
	}
}

// amount reads a limit or a share of one. It gives 1 for one that is wrong.
func amount(n source.Node) float64 {
	switch f, ok := n.Float(); {
	case !ok:
	case f > timelines.MaxAmount || f < -timelines.MaxAmount:
		n.Errorf("the number is past the limit of %g", timelines.MaxAmount)
	case f < 0:
		n.Errorf("this amount cannot be negative")
	default:
		return f
	}
	return 1
}

func short[T any](n source.Node, list []T) []T {
	if len(list) > maxClaims {
		n.Errorf("the list is past the limit of %d items", maxClaims)
		return nil
	}
	return list
}
