// Package wait has the few ways in which takt's parts wait, each of which ends with its context.
package wait

import (
	"context"
	"errors"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

// tokenLimit is how long a broker that is connected may take to answer.
const tokenLimit = 30 * time.Second

// Sleep waits, and reports whether ctx is still alive.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return ctx.Err() == nil
	}
}

// Token returns the outcome of a request to an MQTT broker.
func Token(ctx context.Context, token mqtt.Token) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-token.Done():
		return token.Error()
	case <-time.After(tokenLimit):
		return errors.New("the broker does not answer")
	}
}

// UnlessEnded returns err, or nil if err only says that ctx has ended.
func UnlessEnded(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}
