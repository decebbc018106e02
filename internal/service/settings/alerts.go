package settings

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v4"
)

// checkAlerts reports the faults of the rules and the webhooks, each at its line. It reads the webhooks' secrets from their files.
func (c *configFile) checkAlerts(s *Settings) {
	titles := map[string]bool{}
	for i, node := range c.items("alerts") {
		rule := s.Alerts[i]
		err := rule.Check()
		if err == nil && titles[rule.Title()] {
			err = errors.New("an earlier rule has the same name, or neither has a name and both watch the same thing; give each its own name")
		}
		if err == nil {
			titles[rule.Title()] = true
		}
		c.faultsAt(node, "alerts", err)
	}
	if len(c.faults) > 0 { // webhooks name rules
		return
	}
	names := map[string]bool{}
	for i, node := range c.items("webhooks") {
		hook := &s.Webhooks[i]
		err := errors.Join(c.readSecret("url", hook.URLFile, &hook.URL), c.readSecret("token", hook.TokenFile, &hook.Token))
		if err == nil {
			err = hook.Check(s.Alerts)
		}
		if err == nil && names[hook.String()] {
			err = errors.New("an earlier webhook has the same name or host; give each a name of its own")
		}
		names[hook.String()] = true
		c.faultsAt(node, "webhooks", err)
	}
}

// items returns the nodes of a list that was decoded. The decoder drops empty ones.
func (c *configFile) items(key string) (nodes []*yaml.Node) {
	if list := c.sections[key]; list != nil {
		for _, node := range cmp.Or(list.Alias, list).Content {
			if cmp.Or(node.Alias, node).Tag != "!!null" {
				nodes = append(nodes, node)
			}
		}
	}
	return nodes
}

func (c *configFile) faultsAt(node *yaml.Node, key string, err error) {
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			c.fault(node, "%s: %s", key, line)
		}
	}
}

func (c *configFile) readSecret(key, path string, secret *string) error {
	switch {
	case path == "":
		return nil
	case *secret != "":
		return errors.New("give " + key + " or " + key + "_file, not both")
	case !filepath.IsAbs(path):
		path = filepath.Join(filepath.Dir(c.path), path)
	}
	text, err := secretIn(path)
	if *secret = strings.TrimSpace(text); err != nil || *secret == "" {
		return errors.New(key + "_file: it must name a file that takt can read, and that holds the " + key + " alone")
	}
	return nil
}
