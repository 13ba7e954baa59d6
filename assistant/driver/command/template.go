package command

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

// split cuts a line into words by a POSIX shell's quoting. Nothing is expanded.
func split(line string) ([]string, error) {
	var words []string
	var word []byte
	var quote byte
	inWord := false
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '\\' && quote != '\'' && i+1 < len(line) && (quote == 0 || strings.IndexByte("\"\\$`\n", line[i+1]) >= 0):
			i++
			if line[i] != '\n' {
				word, inWord = append(word, line[i]), true
			}
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '\'' || c == '"'):
			quote, inWord = c, true
		case quote == 0 && strings.IndexByte(" \t\r\n", c) >= 0:
			if inWord {
				words = append(words, string(word))
			}
			word, inWord = word[:0], false
		default:
			word, inWord = append(word, c), true
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c is never closed", quote)
	}
	if inWord {
		words = append(words, string(word))
	}
	if len(words) == 0 {
		return nil, errors.New("it names no program")
	}
	return words, nil
}

var placeholder = regexp.MustCompile(`~[aA]|\{(action|activity|agent|event|start|end|due|command|task|inputs|share|crew|until)\}`)

// fields returns what each named placeholder and variable stands for.
func fields(c driver.Command) map[string]string {
	f := map[string]string{"action": string(c.Action), "agent": c.Agent, "activity": c.Activity.Name, "event": c.Event, "start": c.Event, "end": c.Event, "due": c.Due.Number(), "cancel": strconv.FormatBool(c.Cancel)}
	if c.Action != driver.Mark {
		f["start"], f["end"] = c.Activity.StartName(), c.Activity.EndName()
	}
	if t := c.Task; t != nil {
		f["command"], f["task"], f["cleanup"] = t.Command, t.ID, strconv.FormatBool(t.Cleanup)
		f["scheduled"], f["until"], f["crew"] = t.Scheduled.Number(), t.Until.Number(), strings.Join(t.Crew, ",")
		f["inputs"], f["share"] = cmp.Or(string(t.Inputs), "{}"), cmp.Or(string(t.Share), "null")
	}
	return f
}

// fill substitutes in one pass, so that a name that looks like a placeholder stays a name.
func fill(words []string, fields map[string]string) []string {
	kirk := []string{fields["start"], fields["end"]}
	filled := make([]string, len(words))
	for i, word := range words {
		filled[i] = placeholder.ReplaceAllStringFunc(word, func(found string) string {
			switch {
			case found[0] == '{':
				if value, ok := fields[found[1:len(found)-1]]; ok { // only a team's task has them all
					return value
				}
			case len(kirk) > 0:
				found, kirk = timelines.KirkName(kirk[0]), kirk[1:]
			}
			return found
		})
	}
	return filled
}
