using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class CalibrationLineTests
{
    /// <summary>By hand: the residuals are 0.1, −0.1, −0.1, 0.1 about y = 1 + 2x, so s² = 0.02, and u = s/b √(1 + 1/n) at the centre.</summary>
    [Fact]
    public void A_prediction_has_the_textbook_uncertainty_of_inverse_regression()
    {
        var line = new CalibrationLine([new(0, 1.1, 0), new(1, 2.9, 0), new(2, 4.9, 0), new(3, 7.1, 0)]);
        var found = line.Predict(new Quantity(4, 0, 0, "V"), "%");
        Assert.Equal((2, 1, 1.5), (Math.Round(line.Slope, 9), Math.Round(line.Intercept, 9), Math.Round(found.Value, 9)));
        Expect.Near(Math.Sqrt(0.02 * 1.25) / 2, found.U, 1e-9);
        Expect.Near(4.303 * found.U, found.U95, 1e-3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void Intervals_cover_the_truth_even_when_samples_scatter_more_than_their_noise(double scatter)
    {
        var random = new Random(5);
        var held = Enumerable
            .Range(0, 2000)
            .Count(_ =>
            {
                var line = new CalibrationLine([.. Enumerable.Range(0, 24).Select(x => new CalibrationPoint(x, Signal(x), 0.1))]);
                var found = line.Predict(new Quantity(Signal(20), 0.1, 0.196, "V"), "%");
                return Math.Abs(found.Value - 20) <= found.U95;
            });
        Assert.InRange(held / 2000.0, 0.93, 0.98);

        double Signal(double x) => 1 + 2 * x + 0.1 * random.Normal() + scatter * random.Normal();
    }

    [Fact]
    public void Standards_that_make_no_line_are_refused()
    {
        Assert.Throws<ArgumentException>(() => new CalibrationLine([new(1, 2, 0), new(2, 4, 0)]));
        Assert.Throws<ArgumentException>(() => new CalibrationLine([new(1, 2, 0), new(1, 3, 0), new(1, 4, 0)]));
        Assert.Throws<ArgumentException>(() => new CalibrationLine([new(1, 2, 0), new(2, 5, 0), new(3, 2.1, 0)]));
    }
}
