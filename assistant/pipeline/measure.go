package pipeline

import (
	"math"
	"slices"
	"time"

	"github.com/cuff/cuff/timelines"
)

const (
	costWindow     = 50
	responseWindow = 200
	// Buckets grow by 1% from a microsecond, and the last lies beyond an hour.
	bucketGrowth = 1.01
	buckets      = 2240
)

func duration(t timelines.Time) time.Duration {
	const longest = 1000 * timelines.Hour // far from overflow, even in sums
	return time.Duration(min(t, longest)) * time.Microsecond
}

// keep appends v, and drops the oldest values beyond the limit.
func keep[T any](window []T, v T, limit int) []T {
	if len(window) == limit {
		window = slices.Delete(window, 0, 1)
	}
	return append(window, v)
}

// rank is the place, from 1, of a percentile among n sorted values.
func rank(n, percent int) int { return (n*percent + 99) / 100 }

func summarize(times []time.Duration) Summary {
	n := len(times)
	if n == 0 {
		return Summary{}
	}
	sorted := slices.Sorted(slices.Values(times))
	var sum time.Duration
	for _, t := range sorted {
		sum += t
	}
	at := func(percent int) time.Duration { return sorted[rank(n, percent)-1] }
	return Summary{n, sum / time.Duration(n), at(50), at(95), at(99), at(100)}
}

// sample is a finished run.
type sample struct {
	end, cost time.Duration
	mode      string
}

// estimate is each mode's 95th percentile, weighted by how often the mode occurs.
func estimate(runs []sample) time.Duration {
	byMode := map[string][]time.Duration{}
	for _, r := range runs {
		byMode[r.mode] = append(byMode[r.mode], r.cost)
	}
	var sum time.Duration
	for _, costs := range byMode {
		sum += summarize(costs).P95 * time.Duration(len(costs))
	}
	return sum / time.Duration(max(1, len(runs)))
}

// rate is in runs a second. It falls once the next run is overdue.
func rate(runs []sample, now time.Duration) float64 {
	n := len(runs)
	if n < 2 {
		return 0
	}
	span := max(runs[n-1].end-runs[0].end, time.Microsecond)
	return min(float64(n-1)/span.Seconds(), float64(n)/max(now-runs[0].end, span).Seconds())
}

// histogram summarizes any number of times in fixed memory.
type histogram struct {
	counts   [buckets]int
	n        int
	sum, max time.Duration
}

func (h *histogram) add(t time.Duration) {
	i := math.Ceil(math.Log(max(1, float64(t)/float64(time.Microsecond))) / math.Log(bucketGrowth))
	h.counts[min(int(i), buckets-1)]++
	h.n, h.sum, h.max = h.n+1, h.sum+t, max(h.max, t)
}

func (h *histogram) summary() Summary {
	if h.n == 0 {
		return Summary{}
	}
	at := func(percent int) time.Duration {
		left := rank(h.n, percent)
		for i, count := range h.counts[:buckets-1] {
			left -= count
			if left <= 0 {
				return min(h.max, time.Duration(math.Pow(bucketGrowth, float64(i))*float64(time.Microsecond)))
			}
		}
		return h.max
	}
	return Summary{h.n, h.sum / time.Duration(h.n), at(50), at(95), at(99), h.max}
}

// responses measures one chain.
type responses struct {
	sampled time.Duration // when the source took the sample behind the last new output; 0 before it
	last    time.Duration // when the last response ended
	recent  []time.Duration
	overall histogram
}

// output notes that the sink has put out something that rests on the given sample.
func (r *responses) output(now, sampled, warmup time.Duration) {
	if sampled <= r.sampled {
		return
	}
	if r.sampled > 0 {
		r.last = now
		r.recent = keep(r.recent, now-r.sampled, responseWindow)
		if r.sampled >= warmup {
			r.overall.add(now - r.sampled)
		}
	}
	r.sampled = sampled
}
