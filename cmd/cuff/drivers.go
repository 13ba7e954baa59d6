package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/command"
	"github.com/cuff/cuff/assistant/driver/rosbridge"
	"github.com/cuff/cuff/assistant/driver/webhook"
	"github.com/cuff/cuff/timelines"
)

// ending says what ends a contingent activity that a driver command began.
type ending string

const (
	endsAuto   ending = "auto"
	endsExit   ending = "exit"
	endsReport ending = "report"
)

// driverFlags choose the driver of a real machine.
type driverFlags struct {
	cmd     *cobra.Command
	command command.Config
	webhook webhook.Config
	ros     rosbridge.Config
	ends    ending
	timeout timelines.Time
	settle  timelines.Time
	// log takes the driver's output, a line at a time, for standard error. Under
	// a screen, set it to the agent's Remark before the agent flies.
	log func(line string)
}

// driverOptions gives, for each driver's flag, the flags that mean nothing without it.
var driverOptions = map[string][]string{
	"driver-command": {"driver-all", "driver-ends"},
	"rosbridge":      {"ros-commands", "ros-done", "ros-failed", "ros-settle", "ros-action", "ros-action-type", "ros-goal"},
}

// driverFlagNames lists the flags of every driver.
func driverFlagNames() []string {
	var cmd cobra.Command
	new(driverFlags).register(&cmd)
	return givenFlags(&cmd, true)
}

func (f *driverFlags) register(cmd *cobra.Command) {
	f.cmd, f.ends, f.timeout, f.settle = cmd, endsAuto, 5*timelines.Second, 250*timelines.Millisecond
	var printing sync.Mutex
	f.log = func(line string) {
		printing.Lock()
		defer printing.Unlock()
		fmt.Fprintln(cmd.ErrOrStderr(), line)
	}
	flags := cmd.Flags()
	flags.StringVar(&f.command.Line, "driver-command", "", "run `CMD`, with no shell, as each activity starts; two ~A stand for its start and end")
	flags.BoolVar(&f.command.All, "driver-all", false, "run the driver command for stops and bare events too")
	addChoice(cmd, &f.ends, "driver-ends", "what ends a contingent activity; auto is a report with -p, and else the command's exit", endsAuto, endsExit, endsReport)
	flags.Var(timeFlag{&f.timeout}, "driver-timeout", "how long, in real time, a webhook or rosbridge may take to answer, or a stop to end")
	flags.StringVar(&f.webhook.URL, "webhook", "", "post each command to `URL` as JSON")
	flags.StringVar(&f.ros.URL, "rosbridge", "", "command a ROS robot through the rosbridge at `URL`")
	flags.StringVar(&f.ros.Commands, "ros-commands", "/cuff/commands", "publish commands on `TOPIC`")
	flags.StringVar(&f.ros.Done, "ros-done", "/cuff/done", "take completions from `TOPIC`")
	flags.StringVar(&f.ros.Failed, "ros-failed", "/cuff/failed", "take failures from `TOPIC`")
	flags.StringVar(&f.ros.Action, "ros-action", "", "send each activity as a goal to the ROS 2 action `NAME`, which may hold {activity}")
	flags.StringVar(&f.ros.ActionType, "ros-action-type", "", "that action's `TYPE` (default cuff_msgs/action/Activity)")
	flags.StringVar(&f.ros.Goal, "ros-goal", "", "the goal's fields as `JSON`, whose strings may hold {activity}, {command}, {agent} and {json}")
	flags.Var(timeFlag{&f.settle}, "ros-settle", "how long, in real time, subscribers get to find the topic after each connection")
}

// chosen returns the drivers' flags that were given.
func (f *driverFlags) chosen() []string {
	return slices.DeleteFunc([]string{"driver-command", "webhook", "rosbridge"}, func(name string) bool { return !f.cmd.Flags().Changed(name) })
}

// given reports whether a real machine is to be driven.
func (f *driverFlags) given() bool { return len(f.chosen()) > 0 }

// needsPort reports whether the driver leaves the ends of activities to the port.
func (f *driverFlags) needsPort() bool { return f.webhook.URL != "" || f.ends == endsReport }

// warmUp is how long the driver needs before the start, so that its first command is not late.
func (f *driverFlags) warmUp() time.Duration {
	if f.ros.URL == "" {
		return 0
	}
	return realTime(f.settle) + 200*time.Millisecond
}

// validate finds what is wrong with the flags. It runs nothing and connects to nothing.
func (f *driverFlags) validate() error {
	chosen := f.chosen()
	if len(chosen) > 1 {
		return fmt.Errorf("an agent has one driver, but got --%s", strings.Join(chosen, " and --"))
	}
	if len(chosen) == 0 && f.cmd.Flags().Changed("driver-timeout") {
		return errors.New("--driver-timeout needs --webhook, --rosbridge or --driver-command")
	}
	for _, name := range []string{"driver-command", "webhook", "rosbridge"} {
		for _, option := range driverOptions[name] {
			if f.cmd.Flags().Changed(option) && (len(chosen) == 0 || !slices.Contains(driverOptions[chosen[0]], option)) {
				return fmt.Errorf("--%s needs --%s", option, name)
			}
		}
	}
	if f.ros.Action == "" && (f.cmd.Flags().Changed("ros-action") || f.ros.ActionType != "" || f.ros.Goal != "") {
		return errors.New("a goal needs the name of an action: give --ros-action NAME")
	}
	if f.timeout <= 0 || f.timeout > timelines.Hour || f.settle < 0 || f.settle > timelines.Hour {
		return errors.New("--driver-timeout must be above 0, and it and --ros-settle at most 1h")
	}
	_, err := f.build("", nil, false)
	return err
}

// open returns the driver for an agent's own plan, or nil if no flag names one.
func (f *driverFlags) open(plan *timelines.Plan, c *clock.Clock, hasPort bool) (driver.Driver, error) {
	self := max(plan.Self, 0)
	awaits := slices.ContainsFunc(plan.Activities, func(a timelines.Activity) bool {
		return a.Agent == self && plan.Constraints[a.Duration].Contingent
	})
	if awaits && !hasPort && f.needsPort() {
		f.log("warning: with no -p PORT, the machine cannot report that a contingent activity has ended")
	}
	f.command.Plan, f.webhook.Plan, f.ros.Plan = plan, plan, plan
	return f.build(plan.Agent(self).Name, c, hasPort)
}

func (f *driverFlags) build(agent string, c *clock.Clock, hasPort bool) (d driver.Driver, err error) {
	chosen := f.chosen()
	if len(chosen) == 0 {
		return nil, nil
	}
	log := func(line string) { f.log(line) } // which may be set later
	timeout := realTime(f.timeout)
	switch chosen[0] {
	case "driver-command":
		f.command.ExitEnds, f.command.Log = f.ends == endsExit || f.ends == endsAuto && !hasPort, log
		f.command.Timeout, f.command.Clock = timeout, c
		d, err = command.New(f.command)
	case "webhook":
		f.webhook.Agent, f.webhook.Clock, f.webhook.Timeout = agent, c, timeout
		f.webhook.Token = strings.TrimSpace(os.Getenv("CUFF_WEBHOOK_TOKEN"))
		d, err = webhook.New(f.webhook)
	default:
		f.ros.Agent, f.ros.Clock, f.ros.Timeout, f.ros.Log = agent, c, timeout, log
		f.ros.Settle = realTime(f.settle)
		d, err = rosbridge.New(f.ros)
	}
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", chosen[0], err)
	}
	return d, nil
}
