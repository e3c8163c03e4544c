using System.Numerics.Tensors;
using Nmr.Edge.Numerics.Wavelets;

namespace Nmr.Edge.Numerics.Tests;

public sealed class WaveletTests
{
    [Fact]
    public void Every_wavelet_keeps_the_energy_and_reconstructs_exactly() => Assert.All(Wavelet.ByName.Values, wavelet =>
        {
            var data = Synthetic.Curve(new double[192], _ => 1, noise: 1);
            double[] values = [.. data];
            wavelet.Forward(values, levels: 6);
            Expect.Near(TensorPrimitives.SumOfSquares<double>(data), TensorPrimitives.SumOfSquares<double>(values), 1e-9);
            wavelet.Inverse(values, levels: 6);
            Assert.InRange(TensorPrimitives.Distance<double>(data, values), 0, 1e-8);
        });

    [Theory]
    [InlineData(37)]
    [InlineData(1001)]
    public void Without_its_finest_undecimated_Haar_details_a_signal_is_its_binomial_mean(int length)
    {
        var (data, filtered) = (Synthetic.Curve(new double[length], _ => 5, noise: 1), new double[length]);
        UndecimatedFilter.Apply(data, filtered, (CompactWavelet)Wavelet.ByName["haar"], 4, soft: false, (level, _, _) =>
            level == 0 ? 1e9 : 0
        );
        Assert.All(Enumerable.Range(1, length - 2), i => Assert.Equal((data[i - 1] + 2 * data[i] + data[i + 1]) / 4, filtered[i], 1e-5));
    }
}
