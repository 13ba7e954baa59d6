package rosbridge

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/cuff/cuff/assistant/driver/internal/wire"
)

const (
	defaultActionType = "cuff_msgs/action/Activity"
	defaultGoal       = `{"activity": "{activity}", "command": "{command}", "json": "{json}"}`
)

var (
	actionType  = regexp.MustCompile(`^[a-z]\w*(/action)?/[A-Z]\w*$`)
	placeholder = regexp.MustCompile(`\{[a-z_]+\}`)
	notInName   = regexp.MustCompile(`\W`)
)

// goalTemplate says how a command becomes an action's name and goal.
type goalTemplate struct{ action, actionType, goal string }

func newGoalTemplate(c Config) (goalTemplate, error) {
	t := goalTemplate{c.Action, cmp.Or(c.ActionType, defaultActionType), cmp.Or(c.Goal, defaultGoal)}
	sample := wire.Message{Agent: "a", Activity: "a"}
	for _, found := range placeholder.FindAllString(t.action+t.goal, -1) {
		if _, known := goalValues(sample)[found]; !known {
			return t, fmt.Errorf("%s is no placeholder: there are {activity}, {command}, {agent} and {json}", found)
		}
	}
	var fields map[string]json.RawMessage
	switch {
	case strings.Contains(t.action, "{json}") || !topicName.MatchString(t.name(sample)):
		return t, fmt.Errorf("%q is not the name of a ROS action", t.action)
	case !actionType.MatchString(t.actionType):
		return t, fmt.Errorf("%q is not an action's type, such as %s", t.actionType, defaultActionType)
	case json.Unmarshal([]byte(t.goal), &fields) != nil || fields == nil:
		return t, errors.New(`the goal must be a JSON object with any placeholders inside its strings, such as {"name": "{activity}"}`)
	}
	return t, nil
}

func goalValues(m wire.Message) map[string]string {
	whole, _ := json.Marshal(m) // a message always encodes
	command := m.Activity
	if m.Task != nil {
		command = m.Task.Command
	}
	return map[string]string{"{activity}": m.Activity, "{command}": command, "{agent}": m.Agent, "{json}": string(whole)}
}

// fill substitutes in one pass, so that a name that looks like a placeholder stays a name.
func fill(template string, m wire.Message, escape func(string) string) string {
	values := goalValues(m)
	return placeholder.ReplaceAllStringFunc(template, func(found string) string { return escape(values[found]) })
}

// name keeps a user's text within one part of the action's name.
func (t goalTemplate) name(m wire.Message) string {
	return fill(t.action, m, func(text string) string { return notInName.ReplaceAllString(text, "_") })
}

// args keeps a user's text within its JSON string.
func (t goalTemplate) args(m wire.Message) json.RawMessage {
	return json.RawMessage(fill(t.goal, m, func(text string) string {
		quoted, _ := json.Marshal(text) // a string always encodes
		return string(quoted[1 : len(quoted)-1])
	}))
}
