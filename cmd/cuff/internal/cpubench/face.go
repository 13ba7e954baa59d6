package cpubench

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
)

// FaceTracking is a sweep of the camera's period round the one that the solver predicts is best.
type FaceTracking struct {
	Predicted float64 `json:"predicted"`
	// Best is the period with the least p95 response.
	Best  float64 `json:"best"`
	Sweep []Point `json:"sweep"`
	Met   bool    `json:"met"`
}

// Point is the response time at one period.
type Point struct {
	Period float64 `json:"period"`
	Mean   float64 `json:"mean"`
	P95    float64 `json:"p95"`
}

// sweep holds multiples of the predicted period. Most lie further than a tenth from it.
var sweep = []float64{0.4, 0.7, 0.85, 0.93, 1, 1.07, 1.15, 1.4}

func (b *bench) faceTracking(ctx context.Context) FaceTracking {
	app := b.FaceTracking
	solved, err := pipeline.New(pipeline.Config{App: app, Cores: []int{b.Core}})
	if err != nil {
		b.err = err
		return FaceTracking{}
	}
	predicted := duration(solved.Stats().Schedule.Subchains[0].Period)
	f, least := FaceTracking{Predicted: predicted.Seconds()}, math.Inf(1)
	for _, times := range sweep {
		period := time.Duration(float64(predicted) * times).Round(100 * time.Microsecond)
		c := pipeline.Config{
			App: app, Funcs: work(app, steady), Mode: pipeline.Static,
			Periods: map[string]time.Duration{app.Subchains[0].Name: period},
		}
		r := chain(b.trial(ctx, fmt.Sprint("face tracking every ", period), c, b.share(24/float64(len(sweep)))).end(), "react")
		f.Sweep = append(f.Sweep, Point{period.Seconds(), r.Mean.Seconds(), r.P95.Seconds()})
		if r.Count > 0 && r.P95.Seconds() < least {
			f.Best, least = period.Seconds(), r.P95.Seconds()
		}
	}
	f.Met = math.Abs(f.Best-f.Predicted) <= f.Predicted/10
	return f
}
