// Package must turns an error into a panic. It is for tests, and for calls that can fail only through a bug.
package must

// Do panics if err is not nil.
func Do(err error) {
	if err != nil {
		panic(err)
	}
}

// Get returns v, and panics if err is not nil.
func Get[T any](v T, err error) T {
	Do(err)
	return v
}
