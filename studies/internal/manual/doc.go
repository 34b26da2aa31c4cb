// Package manual tests the README and the pages under docs: their examples print
// what they say, and their links lead somewhere.
package manual
