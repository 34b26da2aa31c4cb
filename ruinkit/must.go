package ruinkit

// Must returns v, or stops the cell by panicking with err if that is not nil.
//
//	psi := ruinkit.Must(model.Ruin(us))
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Must2 is [Must] for a call that returns two values and an error.
func Must2[T, U any](t T, u U, err error) (T, U) {
	return t, Must(u, err)
}
