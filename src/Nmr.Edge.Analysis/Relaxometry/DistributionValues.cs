using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics.Laplace;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Two accounts of the same data on the same bins. A value is in doubt by this share of what it differs between them.</summary>
internal readonly record struct RivalDistribution(string Cause, DistributionSums One, DistributionSums Other, double Share = 1);

/// <summary>The values that are reported of a distribution or a map, widened for the smoothing, the grid and every rival account.</summary>
internal sealed class DistributionValues
{
    private const string Smoothing = "smoothing",
        Grid = "spacing of the bins",
        Overlap = "overlap of peaks",
        RangeEnd = "end of the range";

    /// <summary>The whole bias over α d/dα, and the most that the unsmoothed value's noise counts over the smoothed one's.</summary>
    /// <remarks>
    /// A sharp peak's bias grows as α to the power 0.4, and more steeply under light smoothing. Spikes in neighbouring bins can trade any
    /// amount in a linear account of the noise, though neither can fall below zero.
    /// </remarks>
    private static readonly (double Bias, double SharpNoise) Heavy = (2.5, 4),
        Light = (2, 1.5);

    private readonly DistributionSums _sharpest,
        _eased,
        _plain;
    private readonly List<RivalDistribution> _rivals;
    private readonly double _step;

    /// <param name="sharpest">The same data inverted with no smoothing.</param>
    /// <param name="step">The logarithmic width of a bin; the larger of the two, in a map.</param>
    public DistributionValues(
        DistributionSums sums,
        TikhonovSolution solution,
        DistributionSums sharpest,
        double step,
        IEnumerable<RivalDistribution> rivals
    )
    {
        var eased = solution.Easing?.Invoke() ?? new double[sums.Amplitudes.Length];
        TensorPrimitives.Add(eased, sums.Amplitudes, eased);
        (Sums, _sharpest, _eased, _step, _rivals) = (sums, sharpest, sums.With(eased), step, [.. rivals]);
        _plain = sums.With(solution.Amplitudes);
    }

    public DistributionSums Sums { get; }

    /// <summary>Whether α adds only a few noise variances to the residuals, as a curve's automatic one does.</summary>
    public bool IsLightlySmoothed { get; init; }

    /// <summary>Adds only what an interval lacks to hold a rival value, with a margin for that value's own noise.</summary>
    public static Quantity Reaching(Quantity found, string cause, double rival)
    {
        var reach = Math.Abs(rival - found.Value) + found.U95 / 2;
        return found.Widen(new Doubt(cause, Math.Sqrt(Math.Max(0, reach * reach - found.U95 * found.U95))));
    }

    /// <summary>Covers other amplitudes at the fast end, if there are any.</summary>
    public void DoubtTheFastEnd(double[]? rival)
    {
        if (rival is not null)
        {
            _rivals.Add(new RivalDistribution(FastEnd.Cause, Sums, Sums.With(rival)));
        }
    }

    /// <summary>A peak's values. Between broad peaks the border is in doubt, so they cover a wider and a narrower region.</summary>
    /// <param name="grid">The bins of a row.</param>
    /// <param name="logTimes">For each bin of every row.</param>
    public DistributionPeak Describe((int Summit, double[] Selection) peak, BinnedKernel grid, double[] logTimes)
    {
        var (own, width) = (peak.Selection, grid.Times.Length);
        var reach = (int)Math.Round(0.5 * Math.Sqrt(Moments(own, logTimes).Spread) / grid.Step);
        var others = new double[own.Length];
        for (var bin = 0; bin < own.Length; bin++)
        {
            others[bin] = own[bin] == 0 && Sums.Amplitudes[bin] > 0 ? 1 : 0;
        }

        var (wider, narrower) = (PeakRegions.Grow(own, reach, width), Without(own, PeakRegions.Grow(others, reach, width)));

        // In a rival account the peak may lie a little to one side, where this one has empty bins.
        var margin = (int)Math.Ceiling(0.5 / grid.Step);
        own = Without(PeakRegions.Grow(own, margin, width), PeakRegions.Grow(others, margin / 3, width));
        TensorPrimitives.Max(own, peak.Selection, own);
        return new DistributionPeak(
            Cover(LogMean(own, logTimes, grid.Step), selection => _plain.LogMean(selection, logTimes)),
            Cover(Fraction(own), selection => _plain.Fraction(selection)),
            grid.Times.Span[peak.Summit % width],
            null
        );

        static double[] Without(double[] selection, double[] taken)
        {
            TensorPrimitives.Subtract(1, taken, taken);
            TensorPrimitives.Multiply(selection, taken, taken);
            return taken;
        }

        Quantity Cover(Quantity found, Func<double[], Quantity> read) =>
            Shift(found, Doubt.Covering(Overlap, found.Value, read(wider).Value, read(narrower).Value));
    }

    /// <summary>A time that falls between two bins is shared by them, which is a width that the sample lacks: up to half a bin.</summary>
    public Quantity Total(string unit) => Read(sums => sums.Whole(unit), Sums.Total * _step * _step / 8);

    public Quantity Fraction(double[] selection)
    {
        var share = TensorPrimitives.Dot(selection, Sums.Amplitudes) / Sums.Total;
        return Read(sums => sums.Fraction(selection), Math.Abs(share * (1 - share)) * _step * _step);
    }

    /// <param name="logTimes">The logarithm of each bin's time, from the least to the greatest.</param>
    /// <param name="step">The logarithmic width of a bin along this axis.</param>
    public Quantity LogMean(double[] selection, double[] logTimes, double step)
    {
        // Noise cannot move a peak that fills one bin, but its time is known only to that bin's width.
        var (time, spread, atEnds) = Moments(selection, logTimes);
        var grid = Math.Max(step * step / 4, Math.Sqrt(Math.Max(0, step * step / 4 - 3 * spread)));

        // What lies beyond the range piles up at its end, so the time of that part is only a bound.
        return Read(sums => sums.LogMean(selection, logTimes), time * grid).Widen(new Doubt(RangeEnd, time * atEnds));
    }

    /// <summary>A bin that a cut-off passes through is shared between its two bands.</summary>
    /// <param name="step">The logarithmic width of a bin.</param>
    /// <param name="peaks">A sharp peak within its own uncertainty of a cut-off may lie wholly on either side.</param>
    public DistributionBand[] Bands(IReadOnlyList<double> cutoffs, double[] logTimes, double step, IReadOnlyList<DistributionPeak> peaks)
    {
        var bands = new DistributionBand[cutoffs.Count == 0 ? 0 : cutoffs.Count + 1];
        for (var i = 0; i < bands.Length; i++)
        {
            double? from = i > 0 ? cutoffs[i - 1] : null,
                to = i < cutoffs.Count ? cutoffs[i] : null;
            var found = Fraction(Between(from, to, 0));
            var whole = Math.Max(Reach(1), Reach(-1));
            var doubt = new Doubt("peak at a cut-off", Math.Sqrt(Math.Max(0, whole * whole - found.U95 * found.U95)));
            bands[i] = new DistributionBand(from, to, found.Widen(doubt));

            double Reach(int outwards)
            {
                var sharp = _sharpest.Fraction(Between(from, to, outwards));
                return Math.Abs(sharp.Value - found.Value) + Math.Min(sharp.U95, found.U95);
            }
        }

        return bands;

        double[] Between(double? from, double? to, int outwards)
        {
            var low = from is { } first ? Math.Log(first) - outwards * Blur(first) : double.NegativeInfinity;
            var high = to is { } last ? Math.Log(last) + outwards * Blur(last) : double.PositiveInfinity;
            return Array.ConvertAll(logTimes, bin => Math.Max(0, Below(high, bin) - Below(low, bin)));
        }

        double Blur(double cutoff) =>
            peaks.MinBy(peak => Math.Abs(Math.Log(peak.Time.Value / cutoff)))?.Time is { } time
                ? step / 2 + Math.Min(0.3, time.U95 / time.Value)
                : step / 2;

        double Below(double cutoff, double bin) => Math.Clamp((cutoff - bin) / step + 0.5, 0, 1);
    }

    /// <summary>The peaks, without the small ones that a flaw of the data explains as well.</summary>
    /// <param name="width">The bins in a row.</param>
    public List<(int Summit, double[] Selection)> Peaks(int width) =>
        PeakRegions
            .Find(Sums, width)
            .FindAll(peak =>
                TensorPrimitives.Dot(peak.Selection, Sums.Amplitudes) is var area
                && (
                    area >= PeakRegions.Undeniable * Sums.Total
                    || !_rivals.Exists(rival =>
                        rival is { Share: 1, Cause: not FastEnd.Cause }
                        && rival.One == Sums
                        && rival.Other.Total < Sums.Total - area / 2
                        && TensorPrimitives.Dot(peak.Selection, rival.Other.Amplitudes) < area / 4
                    )
                )
            );

    /// <param name="grid">How far the spacing of the bins may move the value.</param>
    public Quantity Read(Func<DistributionSums, Quantity> read, double grid = 0)
    {
        var (found, sharp) = (read(Sums), read(_sharpest));
        var (wholeBias, mostSharpNoise) = IsLightlySmoothed ? Light : Heavy;

        // A bias has one sign, so it adds to the noise's interval whole, and not in quadrature.
        var bias = Math.Max(
            Doubt.Covering(Smoothing, found.Value, sharp.Value).U95,
            wholeBias * Doubt.Covering(Smoothing, found.Value, read(_eased).Value).U95
        );
        var (noise, sharpNoise) = (found.U95 * DistributionSums.NoiseShare(found), sharp.U95 * DistributionSums.NoiseShare(sharp));
        var whole = bias + (sharpNoise > noise ? Math.Min(sharpNoise, mostSharpNoise * noise) : noise);
        found = found.Widen(new Doubt(Smoothing, Math.Sqrt(whole * whole - noise * noise)), new Doubt(Grid, grid));
        foreach (var (cause, one, other, share) in _rivals)
        {
            var shift = Doubt.Covering(cause, read(one).Value, read(other).Value);
            found = Shift(found, shift with { U95 = share * shift.U95 });
        }

        return found;
    }

    /// <summary>A rival's value has noise of its own, so covering it takes more than a sum in quadrature.</summary>
    private static Quantity Shift(Quantity found, Doubt shift) =>
        shift.U95 > 0 ? found.Widen(shift with { U95 = Math.Sqrt(shift.U95 * (shift.U95 + Math.Min(shift.U95, found.U95))) }) : found;

    /// <returns>The logarithmic mean, the variance of the logarithm, and the share that lies at the ends of the range.</returns>
    private (double Time, double Spread, double AtEnds) Moments(double[] selection, double[] logTimes)
    {
        double area = 0,
            first = 0,
            second = 0,
            atEnds = 0;
        var amplitudes = Sums.Amplitudes;
        var reach = (logTimes[^1] - logTimes[0]) / 25;
        for (var bin = 0; bin < selection.Length; bin++)
        {
            var (part, place) = (selection[bin] * amplitudes[bin], logTimes[bin] - logTimes[0]);
            (area, first, second) = (area + part, first + part * place, second + part * place * place);
            atEnds += place <= reach || logTimes[^1] - logTimes[bin] <= reach ? part : 0;
        }

        return (Math.Exp(logTimes[0] + first / area), Math.Max(0, second / area - Math.Pow(first / area, 2)), atEnds / area);
    }
}
