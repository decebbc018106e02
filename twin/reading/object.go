package reading

import (
	"encoding/json"
	"strings"
)

// member is one name of a JSON object and the text of its value.
type member struct{ name, json string }

// members splits a JSON object that is known to be valid. Decoding it into a map would take most of intake's time.
func members(list []member, object string) []member {
	for rest := skipSpace(object[1:]); rest[0] == '"'; {
		var name, value string
		name, rest = cutValue(rest)
		value, rest = cutValue(skipSpace(skipSpace(rest)[1:]))
		list = append(list, member{unquote(name), value})
		rest = skipSpace(rest)
		if rest[0] == ',' {
			rest = skipSpace(rest[1:])
		}
	}
	return list
}

func skipSpace(text string) string {
	for text[0] <= ' ' {
		text = text[1:]
	}
	return text
}

// cutValue splits valid JSON after its first value.
func cutValue(text string) (value, rest string) {
	n, _ := scan(text)
	return text[:n], text[n:]
}

// scan returns the length of the first value of valid JSON, and how deep it is nested.
func scan(text string) (length, deepest int) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			if depth == 0 {
				return i + 1, 0
			}
		case '{', '[':
			depth++
			deepest = max(deepest, depth)
		case '}', ']':
			depth--
			if depth <= 0 {
				return i + 1 + depth, deepest // below 0 the bracket closes what holds a number or a word
			}
		case ',', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return i, 0
			}
		}
	}
	return len(text), deepest
}

func unquote(quoted string) string {
	if !strings.Contains(quoted, `\`) {
		return quoted[1 : len(quoted)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(quoted), &text) // it is valid
	return text
}
