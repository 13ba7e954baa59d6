package clock

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/timelines"
)

func TestASleepCountsAndIsNoticed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var slept atomic.Int64
		c := New(time.Now().Add(time.Second), 10)
		c.asleep, c.before = func() time.Duration { return time.Duration(slept.Load()) }, 0
		gaps := make(chan time.Duration, 1)
		go c.Watch(t.Context(), func(gap time.Duration) { gaps <- gap })

		if now := c.Now(); now != -10*timelines.Second {
			t.Errorf("before the start it reads %s", now)
		}
		time.Sleep(c.Until(25 * timelines.Second))
		slept.Store(int64(time.Minute))
		if now := c.Now(); now != 625*timelines.Second || c.Until(100*timelines.Second) != 0 {
			t.Errorf("after a minute asleep it reads %s", now)
		}
		if gap := <-gaps; gap != time.Minute {
			t.Errorf("woke after %s", gap)
		}
	})
}
