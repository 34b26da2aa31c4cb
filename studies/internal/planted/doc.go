// Package planted shows that the ledger can fail. Its test compiles a notebook
// against a library with one wrong formula, and requires a named check to turn
// red. The formula goes in through the compiler's overlay, so no file changes.
//
// It reruns a notebook for each formula, and so waits for `make planted`.
package planted
