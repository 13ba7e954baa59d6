package clock

import "golang.org/x/sys/unix"

const alwaysClock, awakeClock = unix.CLOCK_BOOTTIME, unix.CLOCK_MONOTONIC
