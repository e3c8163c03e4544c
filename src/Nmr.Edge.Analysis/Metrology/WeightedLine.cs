using MathNet.Numerics;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>The arithmetic of one weighted least-squares line. It checks nothing, so that rival lines are cheap to try.</summary>
internal sealed class WeightedLine
{
    private readonly double _totalWeight;
    private readonly double _totalSquares;

    /// <summary>The lowest reference value above zero has weight 1, and so has a blank, which 1/x would give all the weight.</summary>
    public WeightedLine(IReadOnlyList<CalibrationPoint> standards, Weighting weighting)
        : this(standards, (int)weighting, standards.Select(point => point.Reference).Where(x => x > 0).DefaultIfEmpty(1).Min()) { }

    private WeightedLine(IReadOnlyList<CalibrationPoint> standards, double power, double floor)
    {
        (Standards, Power, Floor) = (standards, power, floor);
        _totalWeight = Sum(_ => 1);
        (MeanReference, MeanSignal) = (Sum(point => point.Reference) / _totalWeight, Sum(point => point.Signal) / _totalWeight);
        Spread = Sum(point => Math.Pow(point.Reference - MeanReference, 2));
        Slope = Sum(point => (point.Reference - MeanReference) * (point.Signal - MeanSignal)) / Spread;
        Rss = Sum(point => Math.Pow(Residual(point), 2));
        _totalSquares = Sum(point => Math.Pow(point.Signal - MeanSignal, 2));
    }

    public IReadOnlyList<CalibrationPoint> Standards { get; }

    /// <summary>The variance grows as this power of the reference value.</summary>
    public double Power { get; }

    /// <summary>The reference value under which the variance falls no further.</summary>
    public double Floor { get; }

    public double MeanReference { get; }

    public double MeanSignal { get; }

    /// <summary>The weighted sum of squares of the reference values about their mean.</summary>
    public double Spread { get; }

    public double Slope { get; }

    public double Rss { get; }

    public double R2 => 1 - Rss / _totalSquares;

    public int DegreesOfFreedom => Standards.Count - 2;

    /// <summary>That of a standard of weight 1.</summary>
    public double ResidualVariance => Rss / DegreesOfFreedom;

    /// <summary>False where the slope's 95 % interval holds zero, so that the line cannot be read backwards.</summary>
    public bool HasSlope => Math.Abs(Slope) > Coverage.Interval(Slope, Math.Sqrt(ResidualVariance / Spread), DegreesOfFreedom).U95;

    /// <summary>Whether the residuals are more than rounding, so that they can be tested.</summary>
    public bool HasScatter => R2 <= 1 - 1e-14;

    /// <summary>Minus twice the restricted log-likelihood, less a constant. Weightings of the same standards compare by it.</summary>
    public double Deviance =>
        DegreesOfFreedom * Math.Log(Rss) + Standards.Sum(point => Math.Log(Variance(point.Reference))) + Math.Log(_totalWeight * Spread);

    /// <summary>The same from the repeats alone, which a wrong shape of line cannot mislead.</summary>
    public double DevianceOfRepeats =>
        (Standards.Count - Levels.Count) * Math.Log(PureError) + Levels.Sum(level => (level.Count() - 1) * Math.Log(Variance(level.Key)));

    public List<IGrouping<double, CalibrationPoint>> Levels => field ??= [.. Standards.GroupBy(point => point.Reference)];

    private double PureError => Levels.Sum(PureErrorOf);

    /// <summary>That of a standard at this reference value, in units of the lowest one's.</summary>
    public double Variance(double reference) => Math.Pow(Math.Max(reference, Floor) / Floor, Power);

    /// <summary>The variance of the line's height, in the same units.</summary>
    public double Leverage(double reference) => 1 / _totalWeight + Math.Pow(reference - MeanReference, 2) / Spread;

    public double Residual(CalibrationPoint point) => point.Signal - MeanSignal - Slope * (point.Reference - MeanReference);

    /// <summary>How far the worst level's mean is from the line, scaled by the weights to this reference value.</summary>
    public double WorstMisfit(double reference) =>
        Levels.Max(level => Math.Abs(level.Average(Residual)) * Math.Sqrt(Variance(reference) / Variance(level.Key)));

    public WeightedLine With(Weighting weighting) => With((int)weighting, Floor);

    public WeightedLine With(double power, double floor) => new(Standards, power, floor);

    public WeightedLine Without(params int[] places) => new([.. Standards.Where((_, i) => !places.Contains(i))], Power, Floor);

    public LackOfFit? TestLackOfFit()
    {
        var (pureError, misfitDegrees, pureDegrees) = (PureError, Levels.Count - 2, Standards.Count - Levels.Count);
        var ratio = Math.Max(0, Rss - pureError) / misfitDegrees / (pureError / pureDegrees);
        return misfitDegrees > 0 && double.IsFinite(ratio)
            ? new LackOfFit(ratio, misfitDegrees, pureDegrees, Coverage.FTail(ratio, misfitDegrees, pureDegrees))
            : null;
    }

    /// <summary>The largest externally studentised residual, if it is significant at 1 % after Bonferroni's correction.</summary>
    /// <remarks>
    /// Two standards whose labels were swapped hide each other from that test, so the worst two are then tried together. Repeats that
    /// were given another level's value hide even from the lack-of-fit test, as that level's scatter, so they are tried as a group.
    /// </remarks>
    public int[] Suspects()
    {
        if (DegreesOfFreedom < 3 || !HasScatter)
        {
            return [];
        }

        var (first, drop) = Worst();
        if (Mislabelled() is [_, _, ..] group && group.Length < DegreesOfFreedom - 1 && ChanceOf(group) < Math.Min(0.001, Chance(drop, 1)))
        {
            return group;
        }

        if (Chance(drop, 1) < 0.01)
        {
            return IsOwnNoise(Standards[first]) ? [] : [first];
        }

        var (second, further) = Without(first).Worst();
        return DegreesOfFreedom > 3 && Chance(drop + further, 2) < 0.002 ? [first, second < first ? second : second + 1] : [];
    }

    /// <summary>The probability that any so many sound standards lie as far off as these.</summary>
    public double ChanceOf(int[] suspects) => Chance(Math.Max(0, Rss - Without(suspects).Rss), suspects.Length);

    private double Chance(double gain, int count) =>
        SpecialFunctions.Binomial(Standards.Count, count)
        * Coverage.FTail(gain / count / (Math.Max(0, Rss - gain) / (DegreesOfFreedom - count)), count, DegreesOfFreedom - count);

    /// <summary>Splits the level that scatters most at its widest gap, and gives the side that the other standards fit worse.</summary>
    private int[] Mislabelled()
    {
        var reference = Levels.MaxBy(PureErrorOf)!.Key;
        int[] places =
        [
            .. Enumerable.Range(0, Standards.Count).Where(i => Standards[i].Reference == reference).OrderBy(i => Standards[i].Signal),
        ];
        if (places.Length < 3)
        {
            return [];
        }

        var gap = Enumerable.Range(1, places.Length - 1).MaxBy(k => Standards[places[k]].Signal - Standards[places[k - 1]].Signal);
        return Without(places[..gap]).Rss < Without(places[gap..]).Rss ? places[..gap] : places[gap..];
    }

    private double PureErrorOf(IGrouping<double, CalibrationPoint> level) =>
        new Replicates("", [.. level.Select(point => point.Signal)]).SumOfSquares / Variance(level.Key);

    /// <summary>The others may agree better than their noise by luck, and that is no fault of this one.</summary>
    private bool IsOwnNoise(CalibrationPoint point) =>
        Math.Abs(Residual(point)) < 4 * point.SignalUncertainty * Math.Sqrt(1 - Leverage(point.Reference) / Variance(point.Reference));

    /// <summary>The standard without which the sum of squares falls most, and by how much.</summary>
    private (int Place, double Drop) Worst() =>
        Standards
            .Select(point => Math.Pow(Residual(point), 2) / Math.Max(1e-9, Variance(point.Reference) - Leverage(point.Reference)))
            .Index()
            .MaxBy(each => each.Item);

    private double Sum(Func<CalibrationPoint, double> term) => Standards.Sum(point => term(point) / Variance(point.Reference));
}
