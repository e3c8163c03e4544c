using System.Numerics;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Marcos;

namespace Nmr.Edge.Acquisition.Consoles.Marcos;

/// <summary>A time for which the receiver runs. It gives one sample for each decimation's worth of ticks.</summary>
/// <param name="First">Where its samples begin in the reply.</param>
internal readonly record struct Opening(long Tick, long End, int First);

/// <summary>
/// When the receiver must run for a timeline's points, and how its samples become those points. Ticks count from the timeline's zero.
/// </summary>
/// <remarks>
/// The receiver's CIC filter gives a sample every R ticks. Sample k of an opening, from 1, is centred (k − 3) R after it and spans 6 R. The
/// first five reach back into the opening before, so they are stale. Each point is a weighted sum of the good samples around its time.
/// </remarks>
internal sealed class Reception
{
    /// <summary>Seconds that a point needs on either side: the span of one sample at the least decimation.</summary>
    public const double LeastRoom = 3.2e-6;

    /// <summary>At the Red Pitaya's input, as MaRGE has it. A calibration takes up any error.</summary>
    public const double VoltsPerUnit = 13.788e-3;

    private const int Stale = 5,
        MostSamples = 1 << 22;
    private const double FullScaleUnits = 16;

    /// <summary>Six boxes of R ticks span 6 R − 5, so a sample's true centre is this much later than a whole number of R.</summary>
    private const int CentreTicks = 2;

    /// <summary>
    /// The filter's scale is known from the first to the last. The second gives 400 kHz, which the link carries for ever.
    /// </summary>
    private const int LeastDecimation = 64,
        SteadyDecimation = 307,
        MostDecimation = 4095;

    private const int MegahertzDecimation = 122;

    /// <summary>So many samples fit the FIFO, however fast they come.</summary>
    private const int FifoSamples = 14_000;

    /// <summary>Points that are farther apart than this many seconds are taken one by one, with the receiver shut between them.</summary>
    private const double LongestDwell = 1e-3;

    private readonly Point[] _points;
    private readonly List<Opening> _openings = [];
    private readonly PointWeights _weights;

    /// <exception cref="SequenceException">It needs more samples than a reply can hold.</exception>
    public Reception(Timeline row, double deadTime, double gateLead, double echoWindow)
    {
        _points = Plan(row, deadTime, gateLead, echoWindow, LongestDwell);
        if (OpenTicks(_points) / Choose(_points) > 0.9 * MostSamples)
        {
            // One point close to a pulse sets the rate of the whole shot. A slow stream then has to leave the gaps between its points out.
            _points = Plan(row, deadTime, gateLead, echoWindow, Math.Min(LongestDwell, echoWindow));
        }

        Decimation = Choose(_points);
        _weights = new PointWeights(Decimation);
        var r = Decimation;
        for (var i = 0; i < _points.Length; i++)
        {
            var point = _points[i];
            var reach = Math.Max(0, Math.Min(point.Reach, point.Room - 3 * r));
            var before = Math.Min(Math.Ceiling(Math.Max(reach, r) / r), Math.Floor((point.Tick - point.Earliest) / r) - 3);
            var start = (long)Math.Round(point.Tick - (3 + Math.Max(0, before)) * r);
            if (i == 0 || _points[i - 1].Earliest != point.Earliest || start > _openings[^1].End + r)
            {
                _openings.Add(new Opening(start, start + 6 * r, Samples));
            }

            var opening = _openings[^1];
            var wanted = Math.Ceiling((point.Tick + Math.Max(reach, r) - opening.Tick - 0.5) / r) + 3;
            var count = (long)Math.Min(wanted, Math.Floor((point.Latest + 0.5 - opening.Tick) / r));
            _openings[^1] = opening with { End = Math.Max(opening.End, opening.Tick + count * r) };
            _points[i] = point with { Reach = Math.Clamp(point.Tick - opening.Tick - 3 * r, 0, reach), Opening = _openings.Count - 1 };
            if (opening.First + count > MostSamples)
            {
                throw new SequenceException(
                    "points",
                    $"would need more than {MostSamples} samples from the console. "
                        + "Take fewer, or leave more time between a pulse and a point."
                );
            }
        }
    }

    /// <summary>R, the ticks from one sample to the next.</summary>
    public int Decimation { get; }

    public IReadOnlyList<Opening> Openings => _openings;

    /// <summary>How many the reply must hold.</summary>
    public int Samples => _openings is [.., var last] ? last.First + CountOf(last) : 0;

    public static long Tick(double seconds) => (long)Math.Round(seconds * MarcosWords.TicksPerSecond);

    /// <param name="points">Gets the points, in volts.</param>
    /// <returns>Whether a sample that was used is near the converter's full scale.</returns>
    public bool Reduce(int[] inPhase, int[] quadrature, Span<Complex> points)
    {
        // The filter's gain is R⁶, and the gateware shifts by the next power of two.
        var unit = Math.ScaleB(1, (int)Math.Ceiling(6 * Math.Log2(Decimation)) - 24) / Math.Pow(Decimation, 6);
        var strongest = 0.0;
        for (var i = 0; i < points.Length; i++)
        {
            var (point, opening) = (_points[i], _openings[_points[i].Opening]);
            var good = CountOf(opening) - Stale;

            // In samples from the first good one. A parabola needs three.
            double at = (point.Tick - opening.Tick - CentreTicks) / Decimation - 3,
                reach = point.Reach / Decimation;
            var half = Math.Max(reach + 0.01, 1.5);
            var first = Math.Clamp((int)Math.Ceiling(at - half), 0, Math.Max(0, good - 3));
            var last = Math.Min(Math.Max((int)Math.Floor(at + half), first + 2), good - 1);
            var weights = _weights.For(first - at, last - first + 1, reach, point.Dwell);
            double real = 0,
                imaginary = 0;
            for (int k = 0, sample = opening.First + Stale + first; k < weights.Length; k++, sample++)
            {
                double x = inPhase[sample],
                    y = quadrature[sample];
                (real, imaginary) = (real + weights[k] * x, imaginary + weights[k] * y);
                strongest = Math.Max(strongest, x * x + y * y);
            }

            points[i] = new Complex(real, imaginary) * (unit * VoltsPerUnit);
        }

        return Math.Sqrt(strongest) * unit >= 0.95 * FullScaleUnits;
    }

    private static Point[] Plan(Timeline row, double deadTime, double gateLead, double echoWindow, double longestDwell)
    {
        const double ticks = MarcosWords.TicksPerSecond;
        var times = row.Points().ToArray();
        var points = new Point[times.Length];
        for (int i = 0, next = 0; i < times.Length; i++)
        {
            var (time, dwell) = (times[i].Time, times[i].Dwell <= longestDwell ? times[i].Dwell : 0);
            while (next < row.Pulses.Length && row.Pulses[next].Start < time)
            {
                next++;
            }

            // The receiver is shut before the amplifier's gate rises, unless a point is closer to the pulse than that.
            var earliest = next == 0 ? -1 : row.Pulses[next - 1].End + deadTime;
            var latest = next == row.Pulses.Length ? time + 1 : Math.Max(row.Pulses[next].Start - gateLead, time + 2 * LeastRoom);
            var spacing = Math.Min(i == 0 ? 1 : time - times[i - 1].Time, i + 1 == times.Length ? 1 : times[i + 1].Time - time);
            var reach = dwell > 0 ? PointWeights.Lobes * dwell : Math.Min(echoWindow, spacing) / 2;
            points[i] = new Point(time * ticks, dwell * ticks, spacing * ticks, reach * ticks, earliest * ticks, latest * ticks);
        }

        return points;
    }

    /// <summary>One rate serves a whole shot. It is about eight samples a dwell, or sixteen a window, if the link can carry that.</summary>
    private static int Choose(Point[] points)
    {
        // Undoing the droop takes two samples a dwell. Only a long stream at less than 2 µs has to do with fewer.
        var must = points.Min(point => Math.Min(point.Room / 3, Math.Max(point.Spacing / 2, Math.Min(point.Spacing, MegahertzDecimation))));
        var wanted = points.Min(point => Math.Min(point.Room / 4, point.Dwell > 0 ? point.Dwell / 8 : point.Reach / 8));
        var carried = Math.Clamp(OpenTicks(points) / FifoSamples, LeastDecimation, SteadyDecimation);
        return (int)Math.Clamp(Math.Min(must, Math.Max(wanted, carried)), LeastDecimation, MostDecimation);
    }

    private static double OpenTicks(Point[] points) =>
        points.Sum(point => point.Dwell > 0 ? point.Dwell : 2 * Math.Min(point.Reach, point.Room));

    private int CountOf(Opening opening) => (int)((opening.End - opening.Tick) / Decimation);

    /// <param name="Dwell">Zero for a lone point.</param>
    /// <param name="Spacing">To the nearest other point.</param>
    /// <param name="Reach">How far its weights go on either side.</param>
    /// <param name="Earliest">This and the next bound the time in which the receiver may run.</param>
    private readonly record struct Point(double Tick, double Dwell, double Spacing, double Reach, double Earliest, double Latest)
    {
        public int Opening { get; init; }

        public double Room => Math.Min(Tick - Earliest, Latest - Tick);
    }
}
