using Nmr.Edge.Numerics.Exponentials;

namespace Nmr.Edge.Numerics.Tests;

public class SumsTests
{
    [Fact]
    public void Sums_of_the_first_whole_numbers_are_Faulhabers_at_every_length()
    {
        for (var n = 0; n < 70; n++)
        {
            double[] counting = [.. Enumerable.Range(1, n).Select(i => (double)i)];
            Assert.Equal(n * (n + 1) / 2, Sums.Total(counting));
            Assert.Equal(n * (n + 1) * (2 * n + 1) / 6, Sums.Squares(counting));
            Assert.Equal(n * (n * n - 1) / 12.0, Sums.Squares(counting, centre: (n + 1) / 2.0));
            Assert.Equal(n * (n + 1) * (n + 2) / 6, Sums.Dot(counting, [.. Enumerable.Reverse(counting)]));
        }
    }

    [Theory]
    [InlineData(5, 0.2, 1, 2)]
    [InlineData(500, 0, 0.6, 0.7)]
    [InlineData(500, 0.002, 5, 2000)]
    [InlineData(100_000, 1e-5, 0.01, 1.3)]
    public void The_closed_form_of_two_decays_moments_is_their_sum_point_by_point(int count, double start, double slow, double fast)
    {
        var step = (1 - start) / (count - 1);
        var product = Series(slow).Times(Series(fast));
        var moments = product.Moments(start, step, count);

        Assert.True(product.HasClosedForm);
        Expect.Near(Direct(0), moments.Zeroth, 1e-13);
        Expect.Near(Direct(1), moments.First, 1e-13);
        Expect.Near(Direct(2), moments.Second, 1e-13);

        GeometricSeries Series(double rate) => GeometricSeries.Of(Math.Exp(-rate * start), rate * step, count);

        double Direct(int power) =>
            Enumerable.Range(0, count).Select(i => start + i * step).Sum(t => Math.Pow(t, power) * Math.Exp(-(slow + fast) * t));
    }
}
