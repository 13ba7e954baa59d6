package wire

import (
	"bytes"
	"encoding/json"

	"github.com/cuff/cuff/assistant/driver"
)

// AddFeedback gives a report what its message says for a robot team, if that is a JSON object.
func AddFeedback(r *driver.Report, message []byte) error {
	if !bytes.HasPrefix(bytes.TrimSpace(message), []byte("{")) {
		return nil
	}
	var said struct {
		Task string
		driver.Feedback
	}
	if err := json.Unmarshal(message, &said); err != nil {
		return err
	}
	r.Task = said.Task
	if f := &said.Feedback; f.Readings != nil || f.Result != nil || f.Shares != nil || f.GoalMet {
		r.Feedback = f
	}
	return nil
}
