package pipeline

import (
	"bytes"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

const (
	maxTasks  = 1024
	clockTick = 10 * time.Millisecond // the unit of /proc/PID/stat
)

// family returns the threads of a process and its descendants, and the CPU time that they have used.
func family(root int) (tasks []thread, used time.Duration, known bool) {
	for queue := []int{root}; len(queue) > 0 && len(tasks) < maxTasks; queue = queue[1:] {
		pid := queue[0]
		dir := "/proc/" + strconv.Itoa(pid)
		var own unix.Timespec
		if unix.ClockGettime(int32(^pid<<3|2), &own) != nil { // what clock_getcpuclockid returns
			continue
		}
		used += time.Duration(own.Nano()) + reaped(dir)
		entries, _ := os.ReadDir(dir + "/task")
		for _, e := range entries {
			if id, err := strconv.Atoi(e.Name()); err == nil {
				tasks = append(tasks, thread(id))
			}
			children, _ := os.ReadFile(dir + "/task/" + e.Name() + "/children")
			for word := range strings.FieldsSeq(string(children)) {
				if child, err := strconv.Atoi(word); err == nil {
					queue = append(queue, child)
				}
			}
		}
	}
	return tasks, used, true
}

// reaped is the CPU time of the children that a process has waited for.
func reaped(dir string) time.Duration {
	const cutime, cstime = 13, 14 // counted from the field after the name
	stat, _ := os.ReadFile(dir + "/stat")
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) <= cstime {
		return 0
	}
	user, _ := strconv.Atoi(fields[cutime])
	system, _ := strconv.Atoi(fields[cstime])
	return time.Duration(user+system) * clockTick
}
