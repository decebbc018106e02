// Package bug keeps a fault in one part of a service from stopping the others.
package bug

import (
	"fmt"
	"runtime/debug"
)

// Catch runs f, and turns a panic in it into an error with the stack.
func Catch(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("bug: %v\n%s", cause, debug.Stack())
		}
	}()
	return f()
}
