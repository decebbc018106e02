package doc

import (
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest is the length in bytes of the longest id.
const longest = 200

// Quote returns a user's text for a message: in quotes, on one line, and cut short if it is long.
func Quote(text string) string {
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest/4], "") + "…"
	}
	return strconv.Quote(text)
}

// Nearest returns the known word of which word is most likely a misspelling, or "" if none is near.
func Nearest(word string, known []string) string {
	if len(word) > longest {
		return ""
	}
	word = strings.ToLower(word)
	best, least := "", len(word)/3+2 // about one slip in three letters is near
	for _, k := range known {
		if len(k) >= len(word)+least || len(word) >= len(k)+least {
			continue
		}
		if d := levenshtein.ComputeDistance(word, strings.ToLower(k)); d < least && d < max(len(word), len(k)) {
			best, least = k, d
		}
	}
	for _, k := range known {
		if best == "" && min(len(k), len(word)) >= 3 && (strings.Contains(word, k) || strings.Contains(k, word)) {
			best = k
		}
	}
	return best
}
