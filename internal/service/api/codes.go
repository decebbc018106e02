package api

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"strings"

	"github.com/skip2/go-qrcode"
)

// Code is the QR code that leads to a machine's page, or the reason why none would work.
type Code struct {
	URL     string `json:"url,omitempty"`
	Size    int    `json:"size,omitempty" doc:"Squares a side, with the white margin"`
	Path    string `json:"path,omitempty" doc:"The black squares, as an SVG path"`
	Problem string `json:"problem,omitempty" doc:"Why there is no code"`
}

// codeFor returns the code of a machine's page at the setting public_url, or else at the address that the caller uses.
func codeFor(publicURL, used, site, machine string) *Code {
	base, err := url.Parse(cmp.Or(publicURL, used))
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" {
		return &Code{Problem: "There is no code, since takt does not know its own address. Set public_url."}
	}
	if isOwnAddress(base.Hostname()) {
		cure := "Open the control room by its address in the network and print again, or set public_url."
		if publicURL != "" {
			cure = "Set public_url to takt's address in the network."
		}
		return &Code{Problem: fmt.Sprintf("There is no code, since a phone would take %s for itself. %s", base.Hostname(), cure)}
	}
	page := base.JoinPath("operator")
	page.User, page.Fragment, page.RawQuery = nil, "", url.Values{"site": {site}, "machine": {machine}}.Encode()
	qr, err := qrcode.New(page.String(), qrcode.Medium)
	if err != nil {
		return &Code{Problem: "There is no code, since the names of the site and the machine are too long for one."}
	}
	var path strings.Builder
	squares := qr.Bitmap()
	for y, row := range squares {
		for x, black := range row {
			if black {
				fmt.Fprintf(&path, "M%d %dh1v1h-1z", x, y)
			}
		}
	}
	return &Code{URL: page.String(), Size: len(squares), Path: path.String()}
}

// isOwnAddress reports whether a host name means, on every device, that device.
func isOwnAddress(host string) bool {
	ip := net.ParseIP(host)
	return ip.IsLoopback() || ip.IsUnspecified() || strings.HasSuffix("."+strings.ToLower(host), ".localhost")
}
