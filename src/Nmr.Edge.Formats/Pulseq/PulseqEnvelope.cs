using System.Numerics;

namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The shapes of an RF event as segments. Its times are seconds from the event's start.</summary>
/// <param name="Lead">Where the first segment starts, after any zeros.</param>
/// <param name="Peak">Midway between the first and the last sample of the greatest magnitude.</param>
/// <param name="End">With any zeros.</param>
/// <param name="Segments">Empty if all is zero.</param>
internal sealed record PulseqEnvelope(decimal Lead, decimal Peak, decimal End, IReadOnlyList<PulseqSegment> Segments)
{
    /// <summary>Samples this near the greatest magnitude belong to the peak, as they do for Pulseq's own programs.</summary>
    private const double PeakShare = 0.99999;

    /// <summary>Pulseq's programs pack no shorter shape, and its interpreter looks for even spacing only in a packed one.</summary>
    private const int FewestEvenSamples = 5;

    /// <param name="turns">The phase of each sample, or empty.</param>
    /// <param name="times">The instant of each sample in rasters, never falling. If it is empty, each sample lasts one raster.</param>
    /// <param name="spend">Is told of each number of steps before they are made, and throws to refuse them.</param>
    public static PulseqEnvelope Of(double hertz, double[] magnitudes, double[] turns, double[] times, decimal raster, Action<double> spend)
    {
        spend(magnitudes.Length);
        List<Step> steps = [];
        if (times is [])
        {
            for (var i = 0; i < magnitudes.Length; i++)
            {
                Add(i, i + 1, LevelAt(i));
            }
        }
        else
        {
            var margin = HalfCell(times);
            Add(times[0] - margin, times[0], LevelAt(0));
            for (var i = 1; i < times.Length; i++)
            {
                Join(times[i - 1], times[i], LevelAt(i - 1), LevelAt(i));
            }

            Add(times[^1], times[^1] + margin, LevelAt(times.Length - 1));
        }

        var peak = PeakShare * magnitudes.Max(Math.Abs);
        var middle = (TimeAt(Array.FindIndex(magnitudes, IsPeak)) + TimeAt(Array.FindLastIndex(magnitudes, IsPeak))) / 2;
        var end = steps is [.., var final] ? final.To : times[^1];
        var (first, last) = (steps.FindIndex(IsOn), steps.FindLastIndex(IsOn));
        return first < 0 || hertz == 0
            ? new(0, Seconds(middle), Seconds(end), [])
            : new(Seconds(steps[first].From), Seconds(middle), Seconds(end), steps[first..(last + 1)].ConvertAll(Segment));

        Level LevelAt(int i) => Level.Of(hertz < 0 ? -magnitudes[i] : magnitudes[i], turns is [] ? 0 : turns[i]);

        double TimeAt(int i) => times is [] ? i + 0.5 : times[i];

        bool IsPeak(double magnitude) => Math.Abs(magnitude) >= peak;

        static bool IsOn(Step step) => step.Level.Magnitude > 0;

        decimal Seconds(double rasters) => (decimal)rasters * raster;

        PulseqSegment Segment(Step step) =>
            new((double)Seconds(step.To - step.From), Math.Abs(hertz) * step.Level.Magnitude, Math.Tau * step.Level.Turns);

        void Add(double from, double to, Level level)
        {
            if (to > from && steps is [.., var before] && before.Level == level)
            {
                steps[^1] = before with { To = to };
            }
            else if (to > from)
            {
                steps.Add(new Step(from, to, level));
            }
        }

        // The line runs through the complex plane, so that it passes through zero where the sign changes, and a phase may wrap.
        // Each step takes the value at its middle, which keeps the area.
        void Join(double from, double to, Level start, Level stop)
        {
            if (start == stop)
            {
                Add(from, to, start);
                return;
            }

            spend(Math.Floor(to - from));
            for (var at = from; at < to;)
            {
                var edge = Math.Min(Math.Floor(at) + 1, to);
                var value = start.Value + (stop.Value - start.Value) * (((at + edge) / 2 - from) / (to - from));
                Add(at, edge, Level.Of(value.Magnitude, value.Phase / Math.Tau));
                at = edge;
            }
        }
    }

    /// <summary>
    /// A pulse with a dwell of its own has its samples at ½, 1½, 2½ … dwells. It lasts half a dwell beyond the first and the last, and
    /// would turn the spins too little without that.
    /// </summary>
    private static double HalfCell(double[] times) =>
        times.Length >= FewestEvenSamples && times.Index().All(each => Math.Abs(each.Item - (2 * each.Index + 1) * times[0]) < 1e-3)
            ? times[0]
            : 0;

    /// <summary>A value of the envelope, in the one form that makes equal values compare as equal.</summary>
    private readonly record struct Level(double Magnitude, double Turns)
    {
        public Complex Value => Complex.FromPolarCoordinates(Magnitude, Math.Tau * Turns);

        public static Level Of(double magnitude, double turns)
        {
            var (size, angle) = (Math.Round(Math.Abs(magnitude), PulseqShapes.Decimals), magnitude < 0 ? turns + 0.5 : turns);
            return new(size, size == 0 ? 0 : Math.Round(angle - Math.Floor(angle), PulseqShapes.Decimals) % 1);
        }
    }

    /// <summary>Its times are in rasters.</summary>
    private readonly record struct Step(double From, double To, Level Level);
}
