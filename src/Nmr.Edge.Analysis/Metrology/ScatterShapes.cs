namespace Nmr.Edge.Analysis.Metrology;

/// <summary>The ways in which the standards' scatter may grow, each with the probability that the standards give it.</summary>
/// <remarks>A few standards seldom tell them apart, and real scatter follows none of the three weightings exactly.</remarks>
internal static class ScatterShapes
{
    /// <summary>What equal scatter is given beforehand. The other shapes share the rest.</summary>
    private const double EqualPrior = 0.5;

    /// <summary>The line under each shape.</summary>
    /// <param name="line">Its floor is the lowest reference value above zero.</param>
    /// <param name="deviance">Compares the shapes. Null takes that of <see cref="Measure"/>.</param>
    public static List<(WeightedLine Line, double Probability)> Of(WeightedLine line, Func<WeightedLine, double>? deviance = null)
    {
        if (line.Standards.Any(point => point.Reference < 0) || !line.HasScatter)
        {
            return [(line, 1)];
        }

        // The last two are a fixed share of the amount above a floor of noise.
        var third = Math.Cbrt(line.Standards.Max(point => point.Reference) / line.Floor);
        (double Power, double Floor)[] shapes = [(0, 1), (0.5, 1), (1, 1), (1.5, 1), (2, 1), (2, third), (2, third * third)];
        WeightedLine[] lines = [.. shapes.Select(shape => line.With(shape.Power, shape.Floor * line.Floor))];
        var deviances = Array.ConvertAll(lines, new Converter<WeightedLine, double>(deviance ?? Measure(lines)));
        var least = deviances.Min();
        double[] odds = [.. deviances.Select((each, i) => Prior(i) * Math.Exp((least - each) / 2))];
        return odds.Sum() is > 0 and var sum ? [.. lines.Zip(odds, (each, share) => (each, share / sum))] : [(line, 1)];

        double Prior(int place) => place == 0 ? EqualPrior : (1 - EqualPrior) / (shapes.Length - 1);
    }

    /// <summary>The deviance by which to compare weightings. Where the line is bent under all, only the repeats show the scatter.</summary>
    public static Func<WeightedLine, double> Measure(IEnumerable<WeightedLine> lines) =>
        lines.All(line => line.TestLackOfFit() is { IsSignificant: true }) ? line => line.DevianceOfRepeats : line => line.Deviance;
}
