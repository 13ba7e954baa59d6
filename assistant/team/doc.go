// Package team is a robot team that elects a leader and plans for itself. A
// Member is one agent as a pure state machine: its part in the election, its
// copy of the shared state, its controller, and the planner that it runs while
// it leads. The simulator and a live process both run it.
package team
