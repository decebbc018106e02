//go:build !linux

package demo

import "os/exec"

func runTied(cmd *exec.Cmd) error { return cmd.Run() }
