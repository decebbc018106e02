package settings

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
)

// Remote is an outside server. Once loaded, its URL holds no credentials and is safe to log.
type Remote struct {
	URL            string // empty: the embedded server. For NATS, several with commas between
	User, Password string
	PasswordFile   string
	CA, Cert, Key  string // PEM files
}

// String returns the address alone, so that printing a Remote shows no secret.
func (r Remote) String() string { return r.URL }

// scheme is the beginning of a URL, with its usual port.
type scheme struct{ name, port string }

// The schemes of outside servers. The first is assumed where a URL names none, and the second is that with TLS.
var (
	mqttSchemes = []scheme{
		{"mqtt", "1883"}, {"mqtts", "8883"}, {"tcp", "1883"}, {"ssl", "8883"}, {"tls", "8883"}, {"ws", "80"}, {"wss", "443"},
	}
	natsSchemes = []scheme{{"nats", "4222"}, {"tls", "4222"}}
)

// resolve completes the URLs and settles the credentials. flagged is r as it was before the config file was read:
// its user and password come first, whether either side gives them by name, in a URL or in a file.
func (r *Remote) resolve(flagged Remote, schemes []scheme) error {
	if err := flagged.complete(schemes); err != nil {
		return err
	}
	if flagged.Password != "" {
		r.PasswordFile = "" // the config file's may well be another user's, and unreadable
	}
	err := r.complete(schemes)
	r.User = cmp.Or(flagged.User, r.User)
	r.Password = cmp.Or(flagged.Password, r.Password)
	return err
}

// complete gives each URL a scheme and a port, moves credentials out of them, and reads the password file.
func (r *Remote) complete(schemes []scheme) error {
	var urls []string
	for text := range strings.FieldsFuncSeq(r.URL, func(c rune) bool { return c == ',' }) {
		u, err := parseURL(strings.TrimSpace(text), schemes)
		if err != nil {
			return err
		}
		if u.User != nil {
			password, _ := u.User.Password()
			r.User, r.Password = u.User.Username(), cmp.Or(password, r.Password)
			u.User = nil
		}
		urls = append(urls, u.String())
	}
	r.URL = strings.Join(urls, ",")
	if r.PasswordFile == "" || r.Password != "" {
		return nil
	}
	text, err := secretIn(r.PasswordFile)
	r.Password = strings.TrimRight(text, "\r\n")
	return err
}

// parseURL reads a server's address. No error repeats it or the parser's message: either may hold a password.
func parseURL(text string, schemes []scheme) (*url.URL, error) {
	plain, secure := schemes[0], schemes[1]
	if !strings.Contains(text, "://") {
		text = plain.name + "://" + text
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return nil, fmt.Errorf("write it as %s://host:%s, with any special character of a password percent-encoded", plain.name, plain.port)
	}
	known := slices.IndexFunc(schemes, func(s scheme) bool { return s.name == u.Scheme })
	if known < 0 {
		return nil, fmt.Errorf("begin it with %s:// or, for TLS, %s://", plain.name, secure.name)
	}
	if u.Port() == "" {
		u.Host = strings.TrimSuffix(u.Host, ":") + ":" + schemes[known].port
	}
	return u, nil
}

// TLS returns the settings for a connection that uses TLS, or nil if the system's will do.
func (r Remote) TLS() (*tls.Config, error) {
	if r.CA == "" && r.Cert == "" && r.Key == "" {
		return nil, nil
	}
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if r.CA != "" {
		pem, err := os.ReadFile(r.CA)
		if err != nil {
			return nil, err
		}
		c.RootCAs = x509.NewCertPool()
		if !c.RootCAs.AppendCertsFromPEM(pem) {
			return nil, errors.New(r.CA + " holds no PEM certificate")
		}
	}
	if r.Cert != "" || r.Key != "" {
		pair, err := tls.LoadX509KeyPair(r.Cert, r.Key)
		if err != nil {
			return nil, fmt.Errorf("client certificate: %w", err)
		}
		c.Certificates = []tls.Certificate{pair}
	}
	return c, nil
}
