// Package assistant is one running agent. It owns the clock and the
// goroutines, feeds facts to the pure core in package dispatch, and carries
// the core's decisions to a driver, a screen and the radio.
package assistant
