package launch

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
)

// CrewScreen shows one agent until the user leaves.
type CrewScreen func(context.Context, assistant.Session) error

// Over runs a flight under the screen, or alone if that is nil. Leaving the screen ends the flight.
func (show CrewScreen) Over(ctx context.Context, session assistant.Session, fly func(context.Context) error) error {
	if show == nil {
		return fly(ctx)
	}
	flying, stop := context.WithCancel(ctx)
	defer stop()
	shown := make(chan error, 1)
	go func() {
		shown <- show(ctx, session)
		stop()
	}()
	err := fly(flying)
	if failure := <-shown; err == nil && !errors.Is(failure, context.Canceled) {
		err = failure
	}
	return err
}

// ConsoleScreen shows a whole mission until the user leaves.
type ConsoleScreen func(context.Context, console.Session) error

// Watch runs a console for as long as the screen looks at it.
func (show ConsoleScreen) Watch(ctx context.Context, config console.Config) error {
	ctx, stop := context.WithCancel(ctx)
	c, watched := console.New(config), make(chan error, 1)
	go func() {
		watched <- c.Run(ctx)
		stop()
	}()
	err := show(ctx, c)
	stop()
	if errors.Is(err, context.Canceled) {
		err = nil
	}
	return cmp.Or(<-watched, err)
}

// over runs a flight under the screen, which outlasts it, or alone if that is nil.
func (show ConsoleScreen) over(ctx context.Context, config console.Config, fly func(context.Context) error) error {
	if show == nil {
		return fly(ctx)
	}
	ctx, stop := context.WithCancel(ctx)
	var flying sync.WaitGroup
	var failure error
	flying.Go(func() { failure = fly(ctx) })
	config.Hosting = true
	err := show.Watch(ctx, config)
	stop()
	flying.Wait()
	return errors.Join(err, failure)
}
