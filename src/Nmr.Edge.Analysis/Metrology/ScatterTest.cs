using MathNet.Numerics.Distributions;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Whether another weighting explains the standards' scatter better than a line's own, by their likelihood ratio.</summary>
/// <param name="P">About the most that the probability of so large a ratio can be, if the line's own weighting is right.</param>
/// <param name="Rival">The best of the other weightings.</param>
internal sealed record ScatterTest(double P, Weighting Rival)
{
    /// <summary>The gain in deviance that the other standards must show for a rival that leaves a suspect too.</summary>
    private const double Corroboration = 2;

    /// <summary>At 1 %, since a line whose scatter is equal should seldom be changed or widened.</summary>
    public bool IsSignificant => P < 0.01;

    /// <returns>Null with under four standards, a negative reference value, or no scatter.</returns>
    public static ScatterTest? Of(WeightedLine line)
    {
        if (line.DegreesOfFreedom < 2 || !line.HasScatter || line.Standards.Any(point => point.Reference < 0))
        {
            return null;
        }

        // One wrong standard at an end of the range looks like scatter that grows towards that end.
        var (rival, gain) = Best(line);
        if (line.Suspects() is [_, ..] suspects)
        {
            var rest = Best(line.Without(suspects)).Gain;
            gain = rest > (line.With(rival).Suspects() is [] ? 0 : Corroboration) ? gain : Math.Min(gain, rest);
        }

        return double.IsFinite(gain) ? new ScatterTest(Normal.CDF(0, 1, -Math.Sign(gain) * Math.Sqrt(Math.Abs(gain))), rival) : null;
    }

    private static (Weighting Rival, double Gain) Best(WeightedLine line)
    {
        var rivals = new[] { Weighting.None, Weighting.InverseX, Weighting.InverseSquare }
            .Where(weighting => (int)weighting != line.Power)
            .Select(line.With)
            .ToList();
        var deviance = ScatterShapes.Measure([.. rivals, line]);
        return rivals.Select(rival => ((Weighting)rival.Power, Gain: deviance(line) - deviance(rival))).MaxBy(each => each.Gain);
    }
}
