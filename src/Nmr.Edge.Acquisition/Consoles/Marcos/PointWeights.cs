namespace Nmr.Edge.Acquisition.Consoles.Marcos;

/// <summary>The weights that turn the CIC filter's samples into the signal's value at one instant.</summary>
/// <remarks>
/// A lone point, such as an echo's top, takes the weights of least noise that are exact for a parabola (Savitzky and Golay). A plain mean
/// would read a curved echo too low, by an amount that changes with the magnet's shim. A point of a stream takes a low-pass filter at half
/// the stream's rate, which also undoes the CIC filter's droop. Near a pulse that filter is cut short, which softens its edge. Its band is
/// then widened to keep the edge away from the lines, so the first points are as true as the rest and a little noisier.
/// </remarks>
internal sealed class PointWeights(int decimation)
{
    /// <summary>The low-pass filter reaches this many dwells on either side.</summary>
    public const int Lobes = 8;

    /// <summary>Over fewer dwells than this, any line of the band is a parabola.</summary>
    private const double FewestLobes = 0.3;

    private const int StepsPerDwell = 256,
        Frequencies = 256;

    /// <summary>A sample is the mean under six boxes of one sample's width, each with a variance of 1/12.</summary>
    private const double SampleVariance = 0.5;

    private readonly Dictionary<double, double[]> _lowPasses = [];
    private double[] _weights = [];

    /// <param name="first">Where the first sample is, in samples from the point.</param>
    /// <param name="reach">In samples.</param>
    /// <param name="dwellTicks">Zero for a lone point.</param>
    /// <returns>Good until the next call.</returns>
    public ReadOnlySpan<double> For(double first, int count, double reach, double dwellTicks)
    {
        _weights = _weights.Length < count ? new double[2 * count] : _weights;
        var weights = _weights.AsSpan(0, count);
        weights.Clear();
        if (dwellTicks / decimation is > 0 and var dwell && reach >= Math.Max(2, FewestLobes * dwell))
        {
            // The edge's width goes with 1 / lobes. This keeps 0.4 of the rate flat, and eighths keep the tables few.
            var wider = Math.Max(1, Math.Round(8 * (0.7 + 2.4 * dwell / reach)) / 8);
            LowPass(weights, first, reach, Math.Max(Math.Min(dwell, 1), dwell / wider));
        }

        MakeExact(weights, first);
        return weights;
    }

    /// <summary>Adds the smallest correction with which a constant, a slope and a curvature all come out right.</summary>
    private static void MakeExact(Span<double> weights, double first)
    {
        // With u counted from the samples' middle, 1, u and u² − mean(u²) are orthogonal, so each is corrected by itself.
        double n = weights.Length,
            middle = (n - 1) / 2,
            point = -(first + middle),
            mean = (n * n - 1) / 12;
        double level = 1,
            slope = point,
            curve = point * point - SampleVariance - mean;
        for (var k = 0; k < weights.Length; k++)
        {
            var u = k - middle;
            (level, slope, curve) = (level - weights[k], slope - weights[k] * u, curve - weights[k] * (u * u - mean));
        }

        (level, slope, curve) = (level / n, n < 2 ? 0 : slope / (n * mean), n < 3 ? 0 : curve / (n * mean * (n * n - 4) / 15));
        for (var k = 0; k < weights.Length; k++)
        {
            var u = k - middle;
            weights[k] += level + slope * u + curve * (u * u - mean);
        }
    }

    /// <summary>
    /// The response to an impulse of a filter whose gain is the inverse of the CIC filter's, up to half the stream's rate.
    /// </summary>
    private static double[] Tabulate(double dwell)
    {
        var table = new double[Lobes * StepsPerDwell + 2];
        for (var step = 0; step < Frequencies; step++)
        {
            var turns = (step + 0.5) / Frequencies / 2;
            var boost = Math.Pow(Math.PI * turns / dwell / double.SinPi(turns / dwell), 6);

            // Chebyshev's recurrence gives the cosines.
            var cos = double.CosPi(2 * turns / StepsPerDwell);
            var (before, now) = (boost * cos, boost);
            for (var i = 0; i < table.Length; i++)
            {
                table[i] += now;
                (before, now) = (now, 2 * cos * now - before);
            }
        }

        return table;
    }

    private void LowPass(Span<double> weights, double first, double reach, double dwell)
    {
        var table = _lowPasses.TryGetValue(dwell, out var known) ? known : _lowPasses[dwell] = Tabulate(dwell);
        (reach, var sum) = (Math.Min(reach, Lobes * dwell), 0.0);
        for (var k = 0; k < weights.Length; k++)
        {
            if (Math.Abs(first + k) is var distance && distance < reach)
            {
                // The taper is close to Hann's, and needs no cosine.
                var (place, taper) = (distance / dwell * StepsPerDwell, 1 - distance * distance / (reach * reach));
                var step = (int)place;
                sum += weights[k] = taper * taper * (table[step] + (place - step) * (table[step + 1] - table[step]));
            }
        }

        for (var k = 0; k < weights.Length; k++)
        {
            weights[k] /= sum;
        }
    }
}
