package spelling

import (
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	const keys = "name title agent duration contingent delay after start end steps min max"
	for _, c := range [][3]string{
		{"duratoin", keys, "duration"}, {"Aftre", keys, "after"}, {"depends_on", keys, "after"}, {"dependsOn", keys, "after"},
		{"dur", keys, "duration"}, {"max_time", keys, "max"}, {"step", keys, "steps"}, {"naem", keys, "name"},
		{"colour", keys, ""}, {"deadline", "name agents", ""}, {"end", "start a:start a:end", ""}, {"x", "y z", ""},
		{"astronaut", "human rover arm robot", "human"}, {"toaster", "human rover arm robot", ""},
		{"ab:start", "cd:start", ""}, {"dril:end", "drill:start drill:end", "drill:end"}, {"fetch_tools", "fetch-tools fetch", "fetch-tools"},
		{"ａｇｅｎｔ", keys, "agent"}, {"sta", "start stack", ""}, {"", keys, ""}, {strings.Repeat("é", 999), keys, ""},
	} {
		if got := Nearest(c[0], strings.Fields(c[1])); got != c[2] {
			t.Errorf("Nearest(%.20q) among %s = %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestSlips(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"engine", "engines"}: true, {"arm", "amr"}: true, {"left arm", "left-arm"}: true, {"antenna", "antenma"}: true,
		{"EV1", "EV-1"}: true, {"mast", "mastt"}: true, {"camera", "camra"}: true,
		{"arm1", "arm2"}: false, {"arm", "arm2"}: false, {"cam-a", "cam-b"}: false, {"crewA", "crewB"}: false, {"uhf", "vhf"}: false,
		{"xband", "sband"}: false, {"arm", "ARM"}: false, {"left arm", "right arm"}: false, {"a", "b"}: false, {"r12", "r21"}: false,
	} {
		var names Names
		names.Add(pair[0])
		if twin := names.Add(pair[1]); (twin == pair[0]) != want {
			t.Errorf("%q after %q has the twin %q", pair[1], pair[0], twin)
		}
	}
}
