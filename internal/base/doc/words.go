package doc

import (
	"strconv"
	"strings"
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
		if d := distance(word, strings.ToLower(k)); d < least && d < max(len(word), len(k)) {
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

// distance counts the letters to add, drop, change or swap to turn a into b.
func distance(a, b string) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, old, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j < n; j++ {
			row[j] = min(old[j], row[j-1], old[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = old[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[n-1]
}
