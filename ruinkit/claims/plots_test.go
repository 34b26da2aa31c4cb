package claims

import (
	"math"
	"slices"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestPlotsFollowTheirDefinitions(t *testing.T) {
	s := Sample{Amounts: danish().Amounts}
	mean, hill, tail := must(s.MeanExcess(estimate.Confidence(0.95))), must(s.Hill()), must(s.Survival())
	for i, x := range mean.X {
		var n, sum, squares, logs float64
		for _, y := range s.Amounts {
			if y > x {
				n, sum, squares, logs = n+1, sum+y-x, squares+(y-x)*(y-x), logs+math.Log(y/x)
			}
		}
		arm := 1.959963985 * math.Sqrt((squares-sum*sum/n)/(n-1)/n)
		if !near(mean.Y[i], sum/n, 1e-10) || !near(mean.High[i], sum/n+arm, 1e-8) || !near(hill.Y[i], n/logs, 1e-10) {
			t.Fatalf("at %v: mean excess %v up to %v, Hill %v", x, mean.Y[i], mean.High[i], hill.Y[i])
		}
	}
	if last := len(tail.X) - 1; tail.Y[0] != 1 || tail.X[last] != slices.Max(s.Amounts) || !near(tail.Y[last], 1.0/2167, 1e-10) {
		t.Errorf("the survival function runs from %v to %v", tail.Y[0], tail.Y[last])
	}
}

func TestKaplanMeierByHand(t *testing.T) {
	s := Sample{Amounts: []float64{1, 2, 2, 3, 4, 5}, Censored: []bool{false, false, true, true, false, false}}
	got := must(s.Survival())
	if !slices.EqualFunc(got.Y, []float64{1, 5.0 / 6, 2.0 / 3, 1.0 / 3}, func(a, b float64) bool { return near(a, b, 1e-14) }) {
		t.Errorf("%v at %v", got.Y, got.X)
	}
}

func TestHillBandCovers(t *testing.T) {
	const trials = 400
	covered := 0.0
	for seed := range uint64(trials) {
		hill := must(Sample{Amounts: draw(law.Pareto{Shape: 2, Scale: 1}, 12, seed)}.Hill(estimate.Confidence(0.8)))
		if hill.Low[3] < 2 && 2 < hill.High[3] {
			covered++
		}
	}
	if math.Abs(covered/trials-0.8) > 3.5*math.Sqrt(0.16/trials) {
		t.Errorf("covers %v of %d", covered, trials)
	}
}

func TestQQOfTheTrueFamilyIsDiagonal(t *testing.T) {
	s := Sample{Amounts: draw(law.Above(law.LogNormal{Sigma: 1}, 1), 100_000, 5), Threshold: 1, Limit: 10}
	qq := must(s.Fit(LogNormal)).QQ()
	for i, x := range qq.X {
		if !near(qq.Y[i], x, 0.03) {
			t.Fatalf("%v against %v", qq.Y[i], x)
		}
	}
	if len(qq.X) > 1000 || len(qq.X) < 300 || !slices.IsSorted(qq.X) || (Fit{}).QQ().X != nil {
		t.Errorf("%d points", len(qq.X))
	}
	if _, err := (Sample{Amounts: []float64{1, 2, 3}}).Hill(); err == nil {
		t.Error("a Hill plot of three claims")
	}
}
