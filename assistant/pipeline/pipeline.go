package pipeline

import (
	"context"
	"errors"
	"time"
)

// Pipeline is an app that is ready to run once.
type Pipeline struct{}

// New checks the configuration and works out the first schedule. It starts nothing.
func New(Config) (*Pipeline, error) { return &Pipeline{}, nil }

// Run runs the pipeline until ctx is done, and then returns nil with every program ended.
func (p *Pipeline) Run(context.Context) error { return errors.ErrUnsupported }

// Stats may be called at any time, from any goroutine.
func (p *Pipeline) Stats() Stats { return Stats{} }

// SetCores changes the cores to use, as Config.Cores gives them.
func (p *Pipeline) SetCores([]int) error { return errors.ErrUnsupported }

// Burn, called from a Func, works until its thread has used d of CPU time or ctx is done.
func Burn(context.Context, time.Duration) {}

// UsableCores returns the system's numbers of the cores that the process may use.
func UsableCores() []int { return []int{0} }
