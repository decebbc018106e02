package settings

import (
	"errors"
	"fmt"
	"math"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"takt/ingest"
)

// The types in this file are the kinds of value that a flag can have. Each is a pflag.Value.

// file and folder are paths. In a config file they count from that file's folder.
type (
	file   string
	folder string
)

func (p *file) Type() string            { return "file" }
func (p *file) String() string          { return string(*p) }
func (p *file) Set(text string) error   { *p = file(text); return nil }
func (p *folder) Type() string          { return "folder" }
func (p *folder) String() string        { return string(*p) }
func (p *folder) Set(text string) error { *p = folder(text); return nil }

type address string

func (a *address) Type() string   { return "address" }
func (a *address) String() string { return string(*a) }
func (a *address) Set(text string) error {
	if !strings.Contains(text, ":") {
		text = "127.0.0.1:" + text
	}
	_, port, err := net.SplitHostPort(text)
	if _, wrong := strconv.ParseUint(port, 10, 16); err != nil || wrong != nil {
		return errors.New("write it as host:port, such as 127.0.0.1:8080")
	}
	*a = address(text)
	return nil
}

// duration is a length of time that is not negative, and may be given in days.
type duration time.Duration

func (d *duration) Type() string { return "duration" }

func (d *duration) String() string {
	switch length := time.Duration(*d); {
	case length == 0:
		return "0"
	case length%day == 0:
		return fmt.Sprintf("%dd", length/day)
	case length%time.Hour == 0:
		return fmt.Sprintf("%dh", length/time.Hour)
	case length%time.Minute == 0:
		return fmt.Sprintf("%dm", length/time.Minute)
	default:
		return length.String()
	}
}

func (d *duration) Set(text string) error {
	length, err := time.ParseDuration(text)
	if days, ok := strings.CutSuffix(text, "d"); ok {
		var n float64
		if n, err = amount(days, 36500); err == nil {
			length = time.Duration(n * float64(day))
		}
	}
	if err != nil || length < 0 {
		return errors.New("write a length of time with its unit, such as 500ms, 45m, 1h30m or 7d")
	}
	*d = duration(length)
	return nil
}

// size is a number of bytes. A KB is 1,024 of them.
type size int64

var sizeUnits = []string{"B", "KB", "MB", "GB", "TB"}

func (s *size) Type() string { return "size" }

func (s *size) String() string {
	if *s == 0 {
		return "0"
	}
	n, unit := int64(*s), 0
	for ; n%1024 == 0 && unit < len(sizeUnits)-1; unit++ {
		n /= 1024
	}
	return fmt.Sprint(n, sizeUnits[unit])
}

func (s *size) Set(text string) error {
	text, scale := strings.Replace(strings.ToUpper(text), "IB", "B", 1), 1.0
	for unit := len(sizeUnits) - 1; unit >= 0; unit-- {
		if number, ok := strings.CutSuffix(text, sizeUnits[unit]); ok {
			text, scale = number, float64(int64(1)<<(10*unit))
			break
		}
	}
	n, err := amount(text, (1<<60)/scale)
	if err != nil {
		return errors.New("write a size such as 900KB or 2GB")
	}
	*s = size(n * scale)
	return nil
}

// optional is a number of 0 or more that may be left out.
type optional struct{ to **float64 }

func (o optional) Type() string { return "number" }

func (o optional) String() string {
	if *o.to == nil {
		return ""
	}
	return fmt.Sprint(**o.to)
}

func (o optional) Set(text string) error {
	n, err := amount(text, math.MaxFloat64)
	*o.to = &n
	return err
}

type share struct{ of *ingest.Config }

func (s share) Type() string { return "part/parts" }

func (s share) String() string {
	if s.of.Shares == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.of.Share, s.of.Shares)
}

func (s share) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	part, _ := strconv.Atoi(first)
	parts, _ := strconv.Atoi(second)
	if part < 1 || part > parts || parts > math.MaxUint16 {
		return errors.New("write which part of how many, such as 2/3")
	}
	s.of.Share, s.of.Shares = part, parts
	return nil
}

// reorders is true where they are only proposed.
type reorders bool

func (r *reorders) Type() string { return "mode" }

func (r *reorders) String() string {
	if *r {
		return "propose"
	}
	return "auto"
}

func (r *reorders) Set(text string) error {
	if text = strings.ToLower(text); text != "auto" && text != "propose" {
		return errors.New("use auto or propose")
	}
	*r = text == "propose"
	return nil
}

type level zerolog.Level

func (l *level) Type() string   { return "level" }
func (l *level) String() string { return zerolog.Level(*l).String() }
func (l *level) Set(text string) error {
	parsed, err := zerolog.ParseLevel(text)
	if err != nil || parsed < zerolog.DebugLevel || parsed > zerolog.ErrorLevel {
		return errors.New("use debug, info, warn or error")
	}
	*l = level(parsed)
	return nil
}

// Type names the value in a command's help.
func (c *Clock) Type() string { return "clock" }

// String returns the clock as it is written in a flag.
func (c Clock) String() string {
	switch {
	case c.Readings:
		return "readings"
	case c.Rate > 0:
		return strconv.FormatFloat(c.Rate, 'f', -1, 64) + "x"
	}
	return "wall"
}

// Set reads wall, readings, or a rate such as 60x.
func (c *Clock) Set(text string) error {
	text = strings.ToLower(text)
	number, timed := strings.CutSuffix(text, "x")
	rate, err := amount(number, 1e6)
	switch {
	case text == "wall" || text == "readings":
		*c = Clock{Readings: text == "readings"}
	case timed && err == nil && rate > 0:
		*c = Clock{Rate: rate}
	default:
		return errors.New("use wall, readings, or a rate up to 1000000x such as 60x")
	}
	return nil
}

// amount reads a number from 0 to limit.
func amount(text string, limit float64) (float64, error) {
	if n, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && n >= 0 && n <= limit {
		return n, nil
	}
	return 0, errors.New("give a number of 0 or more")
}
