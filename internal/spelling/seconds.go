package spelling

import "strings"

// Seconds spells a number, as it was typed, with its unit.
func Seconds(number string) string {
	if strings.TrimLeft(number, "0") == "1" {
		return "1 second"
	}
	return number + " seconds"
}
