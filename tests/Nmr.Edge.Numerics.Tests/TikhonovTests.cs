using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Numerics.Laplace;

namespace Nmr.Edge.Numerics.Tests;

/// <summary>Against the full, uncompressed kernel.</summary>
public class TikhonovTests
{
    private static readonly double[] Bins = Synthetic.Delays(40, 1e-3, 10);
    private static readonly ExponentialModel Decay = new(0, 1, false);

    /// <summary>The problem is convex, so Karush, Kuhn and Tucker's conditions prove the minimum.</summary>
    [Fact]
    public void Every_solution_is_the_constrained_minimum() => Assert.All(Enumerable.Range(0, 120), seed =>
        {
            var random = new Random(seed);
            var count = random.Next(8, 700);
            double[] times = (seed % 4) switch
            {
                0 => Synthetic.Echoes(count, 2.0 / count),
                1 => Synthetic.Delays(count, 1e-4, 10),
                2 => [.. Enumerable.Range(0, count).Select(_ => 3 * random.NextDouble()).Order()],
                _ => [.. Enumerable.Range(0, count).Select(i => 0.01 * (i * 20 / count))],
            };
            var model = new ExponentialModel(seed % 3 == 0 ? 0 : 1, seed % 3 == 0 ? 1 : -(seed % 3), seed % 5 == 0);
            var (alpha, full) = (seed % 10 == 1 ? 0 : Math.Pow(10, random.Next(-12, 4)), Full(times, Bins, model));
            var data =
                full * CreateVector.Dense(Bins.Length, _ => random.Next(8) == 0 ? 1.0 : 0)
                + CreateVector.Dense(count, _ => 0.01 * random.Normal());

            var solution = new LaplaceKernel(times, Bins, model).Pose(data.ToArray()).Solve(alpha);

            var amplitudes = CreateVector.DenseOfArray(solution.Amplitudes.ToArray());
            var residuals = data - full * amplitudes;
            residuals -= model.HasConstant ? residuals.Average() : 0;
            var descent = full.TransposeThisAndMultiply(residuals) - alpha * amplitudes;
            var tolerance = 1e-4 * alpha * amplitudes.Maximum() + 1e-8 * count * Math.Max(1, amplitudes.Sum());
            Assert.All(amplitudes.Zip(descent), bin =>
                Assert.True(bin.First > 0 ? Math.Abs(bin.Second) < tolerance : bin is (0, var slope) && slope < tolerance, $"{bin} {alpha}")
            );
            Expect.Near(residuals * residuals, solution.Rss, 1e-4);
        });

    [Fact]
    public void The_singular_values_are_the_full_kernels()
    {
        var times = Synthetic.Echoes(300, 0.005);
        var expected = Full(times, Bins, Decay).Svd(computeVectors: false).S;
        var found = new LaplaceKernel(times, Bins, Decay).SingularValues.ToArray();
        Assert.Equal(expected.Take(found.Length), found, (a, b) => Math.Abs(a - b) < 1e-9 * expected[0]);
        Assert.True(expected[found.Length] < 1e-9 * expected[0]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void The_sensitivity_is_the_length_of_the_numerical_gradient(double alpha)
    {
        var times = Synthetic.Echoes(60, 0.01);
        var (kernel, data) = (new LaplaceKernel(times, Bins, Decay), Synthetic.Curve(times, Synthetic.Peanut, 0.01));
        var gradient = Enumerable.Range(0, data.Length).Select(i => (Total(i, 1e-7) - Total(i, -1e-7)) / 2e-7);
        Expect.Near(
            Math.Sqrt(gradient.Sum(slope => slope * slope)),
            kernel.Pose(data).Solve(alpha).Sensitivity([.. Bins.Select(_ => 1.0)]),
            1e-3
        );

        double Total(int point, double change) =>
            kernel.Pose([.. data.Select((value, i) => i == point ? value + change : value)]).Solve(alpha).Amplitudes.ToArray().Sum();
    }

    [Fact]
    public void A_map_is_the_minimum_for_the_Kronecker_product()
    {
        double[] delays = Synthetic.Delays(8, 0.002, 3),
            echoes = Synthetic.Echoes(70, 0.005),
            first = Synthetic.Delays(9, 0.01, 3),
            second = Synthetic.Delays(11, 0.005, 1);
        var recovery = new ExponentialModel(1, -2, false);
        var full = Full(delays, first, recovery).KroneckerProduct(Full(echoes, second, Decay));
        var data = full.Column(25) + full.Column(72) + CreateVector.DenseOfArray(Synthetic.Noisy(new double[full.RowCount], 0.01, 1));
        var kernel = new SeparableKernel(new LaplaceKernel(delays, first, recovery), new LaplaceKernel(echoes, second, Decay));

        var solution = kernel.Pose(data.ToArray()).Solve(0.1);

        var amplitudes = CreateVector.DenseOfArray(solution.Amplitudes.ToArray());
        var residuals = data - full * amplitudes;
        Assert.All(amplitudes.Zip(full.TransposeThisAndMultiply(residuals) - 0.1 * amplitudes), bin =>
            Assert.InRange(bin.Second, bin.First > 0 ? -1e-5 : -1e9, 1e-5)
        );
        Assert.Equal(full * amplitudes, kernel.Predict(solution.Amplitudes.Span), (a, b) => Math.Abs(a - b) < 1e-8);
        Expect.Near(residuals * residuals, solution.Rss, 1e-4);
    }

    private static Matrix<double> Full(double[] times, double[] bins, ExponentialModel model) =>
        CreateMatrix.Dense(times.Length, bins.Length, (i, j) => model.Level + model.Swing * Math.Exp(-times[i] / bins[j]));
}
