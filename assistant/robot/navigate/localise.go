package navigate

import "math"

const (
	// matchEvery and keepEvery are the metres between scans worth matching, and worth mapping.
	matchEvery = 0.1
	keepEvery  = 0.5
	// overlap is how near two scans must be taken to show much the same rocks.
	overlap = 3.0
)

// keyframe is a scan that the map is built from, and where it was taken.
type keyframe struct {
	*scan
	at point
}

// fix is the localiser's output. Its keyframes are only ever added to, so readers may keep them.
type fix struct {
	// correction turns the odometer's position into the map's.
	correction point
	matched    point
	keyframes  []keyframe
}

// take corrects the odometer by a scan, and keeps the scan if it was taken somewhere new.
func (f *fix) take(s *scan) {
	if s.odometer.to(f.matched) < matchEvery {
		return
	}
	f.matched = s.odometer
	at := s.odometer.plus(f.correction)
	// The oldest neighbour has drifted least, and closes the loop on ground seen before.
	for _, k := range f.keyframes {
		if k.at.to(at) < overlap {
			at = k.align(s, at)
			break
		}
	}
	f.correction = at.minus(s.odometer)
	for _, k := range f.keyframes {
		if k.at.to(at) < keepEvery {
			return
		}
	}
	f.keyframes = append(f.keyframes, keyframe{s, at})
}

// align moves a guess at where s was taken until its hits lie on the keyframe's faces of rock.
func (k keyframe) align(s *scan, at point) point {
	for range 3 {
		// Damped least squares, so that a lone wall says nothing of the way along it.
		xx, xy, yy, pull := 0.5, 0.0, 0.5, point{}
		for i, end := range s.ends {
			if !s.hits[i] {
				continue
			}
			if normal, gap, ok := k.face(at.plus(end).minus(k.at)); ok {
				xx, xy, yy = xx+normal.x*normal.x, xy+normal.x*normal.y, yy+normal.y*normal.y
				pull = pull.plus(normal.times(gap))
			}
		}
		at = at.plus(point{yy*pull.x - xy*pull.y, xx*pull.y - xy*pull.x}.times(1 / (xx*yy - xy*xy)))
	}
	return at
}

// face finds the flat rock nearest p, and how far p is from it along its normal.
func (k keyframe) face(p point) (normal point, gap float64, ok bool) {
	nearest, least := -1, 0.2*0.2
	for i, end := range k.ends {
		if d := end.minus(p); k.hits[i] && d.dot(d) < least {
			nearest, least = i, d.dot(d)
		}
	}
	if nearest < 0 {
		return point{}, 0, false
	}
	before, here, after := k.ends[(nearest+beams-1)%beams], k.ends[nearest], k.ends[(nearest+1)%beams]
	normal = point{before.y - after.y, after.x - before.x}.times(1 / before.to(after))
	return normal, here.minus(p).dot(normal), before.to(after) < 0.6 && math.Abs(here.minus(before).dot(normal)) < 0.002
}
