package serving

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"

	"takt/configs"
)

// startMosquitto runs Mosquitto on a free loopback port, with the shipped settings of queues and sockets.
func startMosquitto() (url string, stop func(), err error) {
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto"
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	config := fmt.Sprintf("listener %d 127.0.0.1\nallow_anonymous true\n", free.Addr().(*net.TCPAddr).Port)
	if err := free.Close(); err != nil {
		return "", nil, err
	}
	for line := range strings.Lines(configs.Mosquitto()) {
		if strings.HasPrefix(line, "max_") || strings.HasPrefix(line, "set_") || strings.HasPrefix(line, "queue_") {
			config += line
		}
	}
	file, err := os.CreateTemp("", "takt-bench-*.conf")
	if err != nil {
		return "", nil, err
	}
	_, err = file.WriteString(config)
	cmd := exec.Command(program, "-c", file.Name())
	if err = errors.Join(err, file.Close(), cmd.Start()); err != nil {
		_ = os.Remove(file.Name())
		return "", nil, fmt.Errorf("cannot start Mosquitto; is it installed? %w", err)
	}
	return "mqtt://" + free.Addr().String(), func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // it was killed
		_ = os.Remove(file.Name())
	}, nil
}
