package settings

import (
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// secretIn returns the bytes of a file that holds a secret. One with a byte order mark, as Windows writes it, comes as UTF-8 without that.
func secretIn(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	secret, _, err := transform.String(unicode.BOMOverride(transform.Nop), string(data))
	return secret, err
}
