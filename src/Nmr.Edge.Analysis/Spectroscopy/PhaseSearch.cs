using System.Numerics;
using MathNet.Numerics.Statistics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A phase to start from, with how far off each order may be, in degrees. A doubt of zero fixes its order.</summary>
internal sealed record PhaseGuess(Phase Phase, double ZeroDoubt, double FirstDoubt)
{
    public static PhaseGuess Fixed(Phase phase) => new(phase, 0, 0);
}

/// <summary>Finds the phase that turns most of a spectrum's lines upright.</summary>
internal static class PhaseSearch
{
    private const double GroupDoubt = 15;

    /// <param name="first">The first order, if it is fixed.</param>
    /// <param name="expected">The first order to assume unless the lines speak against it.</param>
    public static PhaseGuess Find(IReadOnlyList<LineGroup> groups, RawSpectrum raw, double? first, double expected)
    {
        var points = raw.Values.Length;
        if (groups.Count == 0)
        {
            return PhaseGuess.Fixed(new Phase(0, first ?? 0));
        }

        var total = groups.Sum(group => group.Weight);
        var spread = (double)(groups.Max(group => group.Point) - groups.Min(group => group.Point)) / points;
        var best = first ?? expected;
        if (first is null && spread > 0)
        {
            // A few lines fit many delays, and interference fits some, so a delay must earn its place, and a long one more so.
            var (bestScore, step) = (Math.Max(0.75, Sum(expected).Magnitude + 0.04), 5 / spread);
            for (var size = step; size <= Math.Min(360 * raw.MostTurns, 1080 / spread); size += step)
            {
                foreach (var trial in (ReadOnlySpan<double>)[expected - size, expected + size])
                {
                    if (Sum(trial).Magnitude - 0.03 * Math.Log(1 + size / 8 / raw.UsualFirstOrder) is var score && score > bestScore)
                    {
                        (best, bestScore) = (trial, score);
                    }
                }
            }
        }

        var firstDoubt =
            first is not null ? 0
            : best == expected ? raw.UsualFirstOrder
            : GroupDoubt / spread;
        return new PhaseGuess(new Phase(-double.RadiansToDegrees(Sum(best).Phase), best), GroupDoubt, firstDoubt);

        Complex Sum(double trial) =>
            groups.Aggregate(Complex.Zero, (sum, group) =>
                sum + group.Weight / total * group.Direction * new Phase(0, trial).At(Phase.Position(group.Point, points))
            );
    }

    /// <summary>Whether the real part has no negative lobe, which an error of 15° would make, or its lines lie along the real axis.</summary>
    /// <remarks>Some of them may point down, as in an edited carbon spectrum.</remarks>
    public static bool IsPhased(double[] real, IReadOnlyList<LineGroup> groups) =>
        (real.Median() is var level && level - real.Min() < 0.017 * (real.Max() - level)) || LieAlongRealAxis(groups);

    private static bool LieAlongRealAxis(IReadOnlyList<LineGroup> groups) =>
        groups.Sum(group => group.Weight * (group.Direction * group.Direction).Real)
            >= Math.Cos(double.DegreesToRadians(2 * 20)) * groups.Sum(group => group.Weight)
        && (groups.Count == 0 || groups.Any(group => group.Direction.Real > 0));
}
