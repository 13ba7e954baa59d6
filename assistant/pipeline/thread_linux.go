package pipeline

import (
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Errors from setting a thread are dropped: it may just have ended, or its core
// just have gone, which the next look at the usable cores finds.

func currentThread() thread { return thread(unix.Gettid()) }

func (t thread) isMain() bool { return int(t) == os.Getpid() }

func (t thread) inGroup(group int) bool {
	got, err := unix.Getpgid(int(t))
	return err == nil && got == group
}

func (t thread) pin(cores []int) {
	var set unix.CPUSet
	for _, c := range cores {
		set.Set(c)
	}
	_ = unix.SchedSetaffinity(int(t), &set)
}

// renice only ever makes a thread nicer.
func (t thread) renice(nice int) {
	const bias = 20 // the system call returns 20 - nice
	if was, err := unix.Getpriority(unix.PRIO_PROCESS, int(t)); err == nil && bias-was < nice {
		_ = unix.Setpriority(unix.PRIO_PROCESS, int(t), nice)
	}
}

// prioritize gives a thread a SCHED_FIFO priority that nothing it starts inherits, or with 0 takes it away.
func (t thread) prioritize(priority int) bool {
	policy := unix.SCHED_NORMAL
	if priority > 0 {
		policy = unix.SCHED_FIFO
	}
	param := int32(priority)
	// Unlike sched_setattr, this leaves nice alone.
	_, _, errno := unix.RawSyscall(unix.SYS_SCHED_SETSCHEDULER, uintptr(t), uintptr(policy|unix.SCHED_RESET_ON_FORK), uintptr(unsafe.Pointer(&param)))
	return errno == 0
}

// UsableCores returns the system's numbers of the cores that the process may use.
func UsableCores() []int {
	var set unix.CPUSet
	if unix.SchedGetaffinity(os.Getpid(), &set) != nil {
		return everyCore()
	}
	var cores []int
	for c, n := 0, set.Count(); len(cores) < n; c++ {
		if set.IsSet(c) {
			cores = append(cores, c)
		}
	}
	return cores
}

func bestMeans(cfg Config) Enforcement {
	if cfg.Mode == HandSet {
		return AffinityOnly
	}
	permitted := false
	if !cfg.NoRealTime {
		onThread(func() {
			permitted = currentThread().prioritize(schedulerPriority)
			currentThread().prioritize(0)
		})
	}
	if permitted {
		return RealTime
	}
	return Nice
}

// dieWithParent has the kernel kill a program when the thread that started it ends.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
