package explain

// Suggestion is a change that lets a request in.
type Suggestion struct {
	Text string `json:"text"`
}
