package crew

import (
	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/tui/internal/keys"
)

// replayMoves has what the keys do on a replay's main page.
var replayMoves = map[keys.Key]assistant.Move{
	keys.Enter: assistant.PauseOrPlay,
	keys.Down:  assistant.StepForward, keys.Up: assistant.StepBack,
	keys.Right: assistant.SeekForward, keys.Left: assistant.SeekBack,
}

// steerer is a session that is a recording.
type steerer interface{ Steer(assistant.Move) }

func (m *model) replayKey(k keys.Key) {
	move, moves := replayMoves[k]
	if replay, ok := m.session.(steerer); ok && moves {
		replay.Steer(move)
	} else {
		m.say(onlyWatching)
	}
}

func (m *model) replayHints() []keys.Hint {
	toggle := "pause"
	if m.snap.Paused {
		toggle = "play"
	}
	return []keys.Hint{
		keys.Does(toggle, keys.Enter), keys.Does("step", keys.Up, keys.Down), keys.Does("seek", keys.Left, keys.Right),
		keys.Does("menu", keys.Back), keys.Does("quit", keys.Quit), keys.Does("help", keys.Help), keys.Does("log", keys.Log),
	}
}
