using Nmr.Edge.Analysis.Trust;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>
/// How the noise grows with the signal, in a trace whose peaks are too narrow for differences to tell it from their bend.
/// </summary>
/// <remarks>
/// One narrow peak says little, so the tallest are pooled. What a fitted shape leaves is too much if the shape is wrong, and what lies
/// at the highest frequencies is too much if the peak is very narrow. So the smaller of the two counts.
/// </remarks>
internal static class ShotNoise
{
    /// <summary>In points. A wider peak shows its own noise.</summary>
    public const double WidestPeak = 8;

    /// <summary>A narrower peak has every frequency and no shape to fit, so all of it would pass for noise.</summary>
    private const double NarrowestPeak = 1.9;

    private const int MostPeaks = 6,
        ShapeParameters = 4;

    /// <summary>
    /// The 95 % interval of a sum of points, over the root of that sum. Zero unless the peaks are clearly noisier than the baseline.
    /// </summary>
    /// <param name="alone">The peaks that touch no other.</param>
    public static double Of(PreparedTrace trace, PeakOutlines found, IEnumerable<Outline> alone, Saturation saturation)
    {
        // A ripple is mostly the baseline's error, and must not speak for a tall peak.
        var least = Math.Max(10 * trace.Noise.Overall, 0.02 * found.Outlines.Max(peak => found.Net[peak.Apex]));
        var peaks = alone
            .Where(peak => peak.Width is > NarrowestPeak and < WidestPeak && peak.Start > 0 && peak.End < trace.Count - 1)
            .Where(peak => peak.End - peak.Start > ShapeParameters && found.Net[peak.Apex] > least)
            .OrderByDescending(peak => found.Net[peak.Apex])
            .Where(peak => saturation.Of(trace, peak, (peak.Start, peak.End), found.Net[peak.Apex], Noise(peak)) is null)
            .Take(MostPeaks)
            .Select(peak => new Sample(
                trace.Times[peak.Start..(peak.End + 1)],
                TraceFilters.Minus(trace.Values[peak.Start..(peak.End + 1)], found.Baseline[peak.Start..(peak.End + 1)]),
                peak.Apex - peak.Start,
                peak.Width,
                Math.Pow(Noise(peak), 2)
            ))
            .Where(peak => peak.Values.Sum() > 0 && peak.Values[peak.Apex] > 0)
            .ToList();
        var rough = peaks
            .Select(peak => (peak.HighPower() - peak.Variance * peak.Values.Length) / peak.Values.Sum())
            .DefaultIfEmpty()
            .Average();
        var freedom = peaks.Sum(peak => peak.Values.Length - ShapeParameters);
        if (rough <= 0 || Misfit(Fit(0), 0) < Significance.VarianceRatio(freedom, 2.3))
        {
            return 0;
        }

        // The weights and the gain each need the other. A gain that is too large weights the top too little, which is safe.
        var gain = rough;
        for (var round = 0; round < 2; round++)
        {
            var curves = Fit(gain);
            for (gain = 4 * rough; gain > 1e-6 * rough && Misfit(curves, gain) < 1;)
            {
                gain /= 1.2;
            }
        }

        var telling = peaks.Sum(peak => Math.Max(0.5, peak.Values.Count(value => gain * value > peak.Variance) - ShapeParameters));
        return Math.Min(Interval(gain, telling), Interval(rough, peaks.Sum(peak => peak.Width < 5 ? 1 : 2)));

        static double Interval(double gain, double freedom) => Significance.Student(Math.Max(3, freedom), 1.96) * Math.Sqrt(gain);

        double Noise(Outline peak) => trace.Noise.Near(peak.Apex, trace.Width);

        List<double[]> Fit(double gain) => peaks.ConvertAll(peak => peak.Fit(gain));

        double Misfit(List<double[]> curves, double gain) => peaks.Zip(curves, (peak, curve) => peak.Squares(curve, gain)).Sum() / freedom;
    }

    /// <param name="Values">Above the baseline.</param>
    /// <param name="Variance">Of the baseline beside it.</param>
    private sealed record Sample(double[] Times, double[] Values, int Apex, double Width, double Variance)
    {
        /// <summary>The variance of the sum, from the frequencies that are too high for the peak's shape.</summary>
        public double HighPower()
        {
            const int frequencies = 6;
            var lowest = Math.Clamp(14 / Width, 2.1, Math.PI);
            return Enumerable.Range(0, frequencies).Average(k => Power(double.Lerp(lowest, Math.PI, k / (frequencies - 1.0))));

            double Power(double frequency) =>
                Math.Pow(Values.Select((value, i) => value * Math.Cos(frequency * i)).Sum(), 2)
                + Math.Pow(Values.Select((value, i) => value * Math.Sin(frequency * i)).Sum(), 2);
        }

        public double Squares(double[] curve, double gain) =>
            Values.Zip(curve, (value, fitted) => Math.Pow(value - fitted, 2) / (Variance + gain * fitted)).Sum();

        public double[] Fit(double gain)
        {
            var (height, seconds) = (Values[Apex], Width * (Times[^1] - Times[0]) / (Times.Length - 1));
            var places = Array.ConvertAll(Times, time => (time - Times[Apex]) / seconds);
            var fit = TailedPeaks.Fit(
                places,
                Array.ConvertAll(Values, value => value / height),
                Array.ConvertAll(Values, value => Math.Sqrt(Variance / (Variance + gain * Math.Max(0, value)))),
                [(0, 1, places[0], places[^1])]
            );
            return Array.ConvertAll(fit.Curves[0], value => height * value);
        }
    }
}
