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

        var total = groups.Sum(group => group.Weight);
        var spread = (double)(groups.Max(group => group.Point) - groups.Min(group => group.Point)) / points;

        // A few lines fit many delays, and interference fits some, so a delay must earn its place, and more so against the file's own.
        var margin = raw.ExpectedFirstOrder == 0 ? 0.04 : 0.1;
        List<(double First, double Score)> found = [(expected, Math.Max(0.75, Sum(expected).Magnitude + margin))];
        if (first is null && spread > 0)
        {
            // A dead time is far likelier than a start that is early.
            var (step, reach) = (5 / spread, 360 * raw.MostTurns);
            var (least, most) = (Math.Min(0, expected) - reach, Math.Max(0, expected) + Math.Min(reach, 1080 / spread));
            double[] trials = [.. Enumerable.Range(0, reach > 0 ? (int)((most - least) / step) + 1 : 0).Select(i => least + i * step)];
            var scores = Array.ConvertAll(trials, trial =>
                Sum(trial).Magnitude
                - 0.03 * Math.Log(1 + Math.Abs(trial - expected) / 8 / raw.UsualFirstOrder)
                - (raw.IsAliased && trial > 90 ? 0.03 : 0)
            );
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

        Complex Sum(double trial) =>
            groups.Aggregate(Complex.Zero, (sum, group) =>
                sum + group.Weight / total * group.Direction * new Phase(0, trial).At(Phase.Position(group.Point, points))
            );
    }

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

    /// <summary>Whether the real part has no negative lobe, which an error of 15° would make, or its lines lie along the real axis.</summary>
    /// <remarks>Some of them may point down, as in an edited carbon spectrum.</remarks>
    public static bool IsPhased(double[] real, IReadOnlyList<LineGroup> groups) =>
        (real.Median() is var level && level - real.Min() < 0.017 * (real.Max() - level)) || LieAlongRealAxis(groups);

    private static bool LieAlongRealAxis(IReadOnlyList<LineGroup> groups) =>
        groups.Sum(group => group.Weight * (group.Direction * group.Direction).Real)
            >= Math.Cos(double.DegreesToRadians(2 * 20)) * groups.Sum(group => group.Weight)
        && (groups.Count == 0 || groups.Any(group => group.Direction.Real > 0));
}
