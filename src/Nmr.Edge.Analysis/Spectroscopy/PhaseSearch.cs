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

    /// <summary>A delay whose score is within this of the best is worth a closer look.</summary>
    private const double Close = 0.07;

    private const int MostGuesses = 5;

    /// <summary>The <see cref="Alignment"/> of lines that are 20° off.</summary>
    private const double Aligned = 0.766;

    public static PhaseGuess Near(Phase phase, RawSpectrum raw) => new(phase, GroupDoubt, raw.UsualFirstOrder);

    /// <param name="first">The first order, if it is fixed.</param>
    /// <returns>The likeliest, and then any that the lines alone can hardly tell from it.</returns>
    public static List<PhaseGuess> Find(IReadOnlyList<LineGroup> groups, RawSpectrum raw, double? first)
    {
        var (points, expected) = (raw.Values.Length, first ?? raw.ExpectedFirstOrder);
        if (groups.Count == 0)
        {
            return [PhaseGuess.Fixed(new Phase(0, first ?? 0))];
        }

        var spread = (double)(groups.Max(group => group.Point) - groups.Min(group => group.Point)) / points;

        // A few lines fit many delays, and interference fits some, so a delay must earn its place, and more so against the file's own.
        var margin = raw.ExpectedFirstOrder == 0 ? 0.04 : 0.1;
        List<(double First, double Score)> found = [(expected, Math.Max(0.75, Sum(expected).Magnitude + margin))];
        if (first is null && spread > 0)
        {
            // A dead time is far likelier than a start that is early. Lines that point every way show that a known delay is far out.
            var (step, reach) = (5 / spread, 360 * raw.MostTurns);
            var late = raw.MostTurns == 1 && Alignment(groups, new Phase(0, expected), points).Magnitude < Aligned ? 4 * reach : reach;
            var (least, most) = (Math.Min(0, expected) - late, Math.Max(0, expected) + Math.Min(reach, 1080 / spread));
            double[] trials = [.. Enumerable.Range(0, reach > 0 ? (int)((most - least) / step) + 1 : 0).Select(i => least + i * step)];
            var scores = Array.ConvertAll(Sums(groups, points, least, step, trials.Length), sum => sum.Magnitude);
            foreach (var (i, trial) in trials.Index())
            {
                scores[i] -= 0.03 * Math.Log(1 + Math.Abs(trial - expected) / 8 / raw.UsualFirstOrder);
                scores[i] -= raw.IsFromFid && trial > 90 ? 0.03 : 0;
            }

            found.AddRange(
                Enumerable
                    .Range(0, trials.Length)
                    .Where(i => scores[i] > 0.75 && scores[i] == scores[Math.Max(0, i - 1)..Math.Min(scores.Length, i + 2)].Max())
                    .Where(i => scores[i] > found[0].Score || Math.Abs(trials[i] - expected) * spread > 90)
                    .Select(i => (trials[i], scores[i]))
                    .ToList()
            );
        }

        var best = found.Max(trial => trial.Score);
        return
        [
            .. found
                .Where(trial => trial.Score > best - Close - (best == found[0].Score ? margin : 0))
                .OrderByDescending(trial => trial.Score)
                .Take(MostGuesses)
                .Select(trial => new PhaseGuess(
                    new Phase(Zero(trial.First), trial.First),
                    GroupDoubt,
                    first is not null ? 0
                        : trial.First == expected ? raw.UsualFirstOrder
                        : GroupDoubt / spread
                )),
        ];

        // Where the lines point both ways, the operator knew which is up.
        double Zero(double trial) =>
            Sum(trial) is var sum
            && -double.RadiansToDegrees(sum.Phase) is var zero
            && sum.Magnitude < 0.75
            && Math.Cos(double.DegreesToRadians(zero - raw.StoredPhase ?? 0)) < -0.9
                ? zero + 180
                : zero;

        Complex Sum(double trial) => Sums(groups, points, trial, 0, 1)[0];
    }

    /// <summary>The lines' mean direction at each of some evenly spaced first orders.</summary>
    private static Complex[] Sums(IReadOnlyList<LineGroup> groups, int points, double least, double step, int count)
    {
        var (sums, total) = (new Complex[count], groups.Sum(group => group.Weight));
        foreach (var group in groups)
        {
            var position = Phase.Position(group.Point, points);
            var (term, turn) = (group.Weight / total * group.Direction * new Phase(0, least).At(position), new Phase(0, step).At(position));
            for (var i = 0; i < sums.Length; i++, term *= turn)
            {
                sums[i] += term;
            }
        }

        return sums;
    }

    /// <summary>The phase that the lines' tops show, and by how many standard errors its first order differs from this one's.</summary>
    /// <remarks>Tops are blind to a hump. A poor shim turns them all alike, so only their first order is evidence.</remarks>
    public static (Phase Phase, double Errors) OfTops(IReadOnlyList<LineGroup> groups, Phase phase, int points)
    {
        const double LeastScatter = 1.5;
        var tops = groups
            .Select(group => (group.Weight, Position: Phase.Position(group.Point, points), group.Direction))
            .Select(top => (top.Weight, top.Position, Turn: double.RadiansToDegrees((top.Direction * phase.At(top.Position)).Phase)))
            .Where(top => Math.Abs(top.Turn) < 3 * GroupDoubt)
            .ToList();
        if (tops.Count < 3)
        {
            return (phase, 0);
        }

        var total = tops.Sum(top => top.Weight);
        var (centre, turn) = (tops.Sum(top => top.Weight * top.Position) / total, tops.Sum(top => top.Weight * top.Turn) / total);
        var spread = tops.Sum(top => top.Weight * Math.Pow(top.Position - centre, 2));
        var slope = tops.Sum(top => top.Weight * (top.Position - centre) * top.Turn) / spread;
        var squares = tops.Sum(top => top.Weight * Math.Pow(top.Turn - turn - slope * (top.Position - centre), 2));
        var error = Math.Sqrt(Math.Max(squares / (tops.Count - 2), LeastScatter * LeastScatter * tops.Max(top => top.Weight)) / spread);
        return (new Phase(phase.Zero - turn + slope * centre, phase.First - slope), Math.Abs(slope) / error);
    }

    /// <summary>The root mean square of the angle between two phases at the lines, in degrees.</summary>
    public static double Apart(IReadOnlyList<LineGroup> groups, Phase one, Phase other, int points) =>
        double.RadiansToDegrees(
            Math.Sqrt(
                groups.Sum(group =>
                    Phase.Position(group.Point, points) is var at ? group.Weight * Math.Pow((one.At(at) / other.At(at)).Phase, 2) : 0
                ) / groups.Sum(group => group.Weight)
            )
        );

    /// <summary>1 where every line points straight up, and -1 where all point down.</summary>
    public static double Uprightness(IReadOnlyList<LineGroup> groups, Phase phase, int points) =>
        groups.Sum(group => group.Weight * (group.Direction * phase.At(Phase.Position(group.Point, points))).Real)
        / groups.Sum(group => group.Weight);

    /// <summary>Whether the lines point every way, and not just up, or up and down.</summary>
    public static bool AreScattered(IReadOnlyList<LineGroup> groups, Phase phase, int points) =>
        groups.Count > 2
        && Uprightness(groups, phase, points) < 0.6
        && groups.Sum(group => group.Weight * Math.Abs((group.Direction * phase.At(Phase.Position(group.Point, points))).Real))
            < 0.85 * groups.Sum(group => group.Weight);

    /// <summary>
    /// Whether the real part has no negative lobe, which an error of 15° would make, or its lines lie along the real axis.
    /// </summary>
    /// <remarks>Some of them may point down, as in an edited carbon spectrum.</remarks>
    public static bool IsPhased(double[] real, IReadOnlyList<LineGroup> groups) =>
        (real.Median() is var level && level - real.Min() < 0.017 * (real.Max() - level)) || LieAlongRealAxis(groups);

    private static bool LieAlongRealAxis(IReadOnlyList<LineGroup> groups) =>
        groups.Count == 0 || (Alignment(groups, default, 1).Real >= Aligned && groups.Any(group => group.Direction.Real > 0));

    /// <summary>Of length 1 where the lines lie along one axis, whether up or down, and 1 itself where that is the real axis.</summary>
    private static Complex Alignment(IReadOnlyList<LineGroup> groups, Phase phase, int points) =>
        groups
            .Select(group => group.Weight * Complex.Pow(group.Direction * phase.At(Phase.Position(group.Point, points)), 2))
            .Aggregate(Complex.Add) / groups.Sum(group => group.Weight);
}
