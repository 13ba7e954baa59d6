// Package assistant is one running agent of a plan. It is a thin front to the
// runner, which feeds facts to the pure core in package dispatch, and carries
// the core's decisions to a journal, a driver, a screen and the radio.
package assistant
