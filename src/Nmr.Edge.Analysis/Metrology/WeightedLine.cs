namespace Nmr.Edge.Analysis.Metrology;

/// <summary>The arithmetic of one weighted least-squares line. It checks nothing, so that rival lines are cheap to try.</summary>
internal sealed class WeightedLine
{
    /// <summary>The lowest reference value above zero. It has weight 1, and so has a blank, which 1/x would give all the weight.</summary>
    private readonly double _floor;
    private readonly double _totalWeight;
    private readonly double _totalSquares;

    public WeightedLine(IReadOnlyList<CalibrationPoint> standards, Weighting weighting)
        : this(standards, weighting, standards.Select(point => point.Reference).Where(x => x > 0).DefaultIfEmpty(1).Min()) { }

    private WeightedLine(IReadOnlyList<CalibrationPoint> standards, Weighting weighting, double floor)
    {
        (Standards, Weighting, _floor) = (standards, weighting, floor);
        _totalWeight = Sum(_ => 1);
        (MeanReference, MeanSignal) = (Sum(point => point.Reference) / _totalWeight, Sum(point => point.Signal) / _totalWeight);
        Spread = Sum(point => Math.Pow(point.Reference - MeanReference, 2));
        Slope = Sum(point => (point.Reference - MeanReference) * (point.Signal - MeanSignal)) / Spread;
        Rss = Sum(point => Math.Pow(Residual(point), 2));
        _totalSquares = Sum(point => Math.Pow(point.Signal - MeanSignal, 2));
    }

    public IReadOnlyList<CalibrationPoint> Standards { get; }

    public Weighting Weighting { get; }

    public double MeanReference { get; }

    public double MeanSignal { get; }

    /// <summary>The weighted sum of squares of the reference values about their mean.</summary>
    public double Spread { get; }

    public double Slope { get; }

    public double Rss { get; }

    public double R2 => 1 - Rss / _totalSquares;

    public int DegreesOfFreedom => Standards.Count - 2;

    /// <summary>Whether the residuals are more than rounding, so that they can be tested.</summary>
    public bool HasScatter => R2 <= 1 - 1e-14;

    /// <summary>Minus twice the restricted log-likelihood, less a constant. Weightings of the same standards compare by it.</summary>
    public double Deviance =>
        DegreesOfFreedom * Math.Log(Rss) + Standards.Sum(point => Math.Log(Variance(point.Reference))) + Math.Log(_totalWeight * Spread);

    /// <summary>The same from the repeats alone, which a wrong shape of line cannot mislead.</summary>
    public double DevianceOfRepeats =>
        (Standards.Count - Levels.Count) * Math.Log(PureError) + Levels.Sum(level => (level.Count() - 1) * Math.Log(Variance(level.Key)));

    public List<IGrouping<double, CalibrationPoint>> Levels => field ??= [.. Standards.GroupBy(point => point.Reference)];

    private double PureError =>
        Levels.Sum(level => new Replicates("", [.. level.Select(point => point.Signal)]).SumOfSquares / Variance(level.Key));

    /// <summary>That of a standard at this reference value, in units of the lowest one's.</summary>
    public double Variance(double reference) => Math.Pow(Math.Max(reference, _floor) / _floor, (int)Weighting);

    /// <summary>The variance of the line's height, in the same units.</summary>
    public double Leverage(double reference) => 1 / _totalWeight + Math.Pow(reference - MeanReference, 2) / Spread;

    public double Residual(CalibrationPoint point) => point.Signal - MeanSignal - Slope * (point.Reference - MeanReference);

    public WeightedLine With(Weighting weighting) => new(Standards, weighting, _floor);

    public WeightedLine Without(params int[] places) => new([.. Standards.Where((_, i) => !places.Contains(i))], Weighting, _floor);

    public LackOfFit? TestLackOfFit()
    {
        var (pureError, misfitDegrees, pureDegrees) = (PureError, Levels.Count - 2, Standards.Count - Levels.Count);
        var ratio = Math.Max(0, Rss - pureError) / misfitDegrees / (pureError / pureDegrees);
        return misfitDegrees > 0 && double.IsFinite(ratio)
            ? new LackOfFit(ratio, misfitDegrees, pureDegrees, Coverage.FTail(ratio, misfitDegrees, pureDegrees))
            : null;
    }

    /// <summary>The largest externally studentised residual, if it is significant at 1 % after Bonferroni's correction.</summary>
    /// <remarks>Two standards whose labels were swapped hide each other from that test, so the worst two are then tried together.</remarks>
    public int[] Suspects()
    {
        if (DegreesOfFreedom < 3 || !HasScatter)
        {
            return [];
        }

        var (first, drop) = Worst();
        if (Tail(drop, 1) * Standards.Count < 0.01)
        {
            return IsOwnNoise(Standards[first]) ? [] : [first];
        }

        var (second, further) = Without(first).Worst();
        var pairs = Standards.Count * (Standards.Count - 1.0) / 2;
        return DegreesOfFreedom > 3 && Tail(drop + further, 2) * pairs < 0.002 ? [first, second < first ? second : second + 1] : [];

        double Tail(double gain, int count) =>
            Coverage.FTail(gain / count / (Math.Max(0, Rss - gain) / (DegreesOfFreedom - count)), count, DegreesOfFreedom - count);
    }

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
