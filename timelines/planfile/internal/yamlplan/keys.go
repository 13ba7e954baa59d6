package yamlplan

// Keys returns the keys that an entry may have under a key of the top level,
// such as "activities". For "" it returns the top level's own.
func Keys(section string) []string {
	return map[string][]string{
		"": planKeys, "agents": agentKeys, "links": linkKeys, "activities": activityKeys, "events": eventKeys, "constraints": constraintKeys,
	}[section]
}
