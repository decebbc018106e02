package demo

import (
	"os/exec"
	"runtime"
	"syscall"
)

// runTied runs a process that dies with this one, even if this one is killed.
func runTied(cmd *exec.Cmd) error {
	runtime.LockOSThread() // the kernel watches the thread that started it
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd.Run()
}
