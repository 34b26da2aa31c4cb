package report

import (
	"slices"
	"strings"
	"testing"
)

func TestSeedListStaysShort(t *testing.T) {
	if got, want := seedList([]uint64{1, 2, 7, 8, 9, 20}), []string{"1", "2", "7 to 9", "20"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	var odd []uint64
	for i := range uint64(1000) {
		odd = append(odd, 2*i+1)
	}
	if got := seedList(odd); len(got) != 31 || !strings.HasPrefix(got[30], "970 more") {
		t.Errorf("got %q", got)
	}
}
