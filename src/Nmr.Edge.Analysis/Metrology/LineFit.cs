using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Whether the levels' means stray from the line by more than their repeats scatter.</summary>
/// <param name="P">The probability of so large an F if the line were right.</param>
public sealed record LackOfFit(double F, int MisfitDegrees, int PureErrorDegrees, double P)
{
    public bool IsSignificant => P < Coverage.Significance;
}

/// <summary>The least-squares line through standards, with the statistics that validate it.</summary>
public sealed class LineFit
{
    private readonly double _meanReference;
    private readonly double _meanSignal;
    private readonly double _referenceSpread;

    /// <exception cref="ArgumentException">The standards do not determine a line. The message says why.</exception>
    public LineFit(IReadOnlyList<CalibrationPoint> standards)
    {
        Standards = [.. standards];
        var levels = standards.GroupBy(point => point.Reference).ToList();
        if (standards.Count < 3 || levels.Count < 2)
        {
            throw new ArgumentException(
                "a calibration line needs at least three standards, at two or more reference values. "
                    + (standards.Count < 3 ? $"Too few are given: {standards.Count}." : "Here the reference value is constant.")
            );
        }

        if (standards.All(point => point.Signal == standards[0].Signal))
        {
            throw new ArgumentException("the standards' signal does not follow their reference value: it is constant.");
        }

        (Lowest, Highest) = (levels.Min(level => level.Key), levels.Max(level => level.Key));
        (_meanReference, _meanSignal) = (standards.Average(point => point.Reference), standards.Average(point => point.Signal));
        _referenceSpread = standards.Sum(point => Math.Pow(point.Reference - _meanReference, 2));
        var slope = standards.Sum(point => (point.Reference - _meanReference) * (point.Signal - _meanSignal)) / _referenceSpread;
        Residuals = [.. standards.Select(point => point.Signal - _meanSignal - slope * (point.Reference - _meanReference))];
        Rss = Residuals.Sum(residual => residual * residual);
        R2 = 1 - Rss / standards.Sum(point => Math.Pow(point.Signal - _meanSignal, 2));
        ResidualDeviation = Math.Sqrt(Rss / DegreesOfFreedom);
        Slope = Coverage.Interval(slope, ResidualDeviation / Math.Sqrt(_referenceSpread), DegreesOfFreedom);
        if (!double.IsFinite(R2 + Slope.U95 + SignalAt(0).U95 + _referenceSpread))
        {
            throw new ArgumentException("the standards' numbers are too large or too small to work with. Give them in other units.");
        }

        LackOfFit = TestLackOfFit(levels);
    }

    public IReadOnlyList<CalibrationPoint> Standards { get; }

    /// <summary>Each standard's signal less the line's.</summary>
    public IReadOnlyList<double> Residuals { get; }

    public Quantity Slope { get; }

    public Quantity Intercept => SignalAt(0);

    /// <summary>The correlation of the slope's and the intercept's errors.</summary>
    public double Correlation => -_meanReference / Math.Sqrt(_referenceSpread * Leverage(0));

    public double Rss { get; }

    public double R2 { get; }

    public double ResidualDeviation { get; }

    public int DegreesOfFreedom => Standards.Count - 2;

    public double Lowest { get; }

    public double Highest { get; }

    /// <summary>Null unless there are three levels or more, and repeats that differ.</summary>
    public LackOfFit? LackOfFit { get; }

    /// <summary>False where the slope's 95 % interval holds zero, so that the line cannot be read backwards.</summary>
    public bool HasSlope => Math.Abs(Slope.Value) > Slope.U95;

    /// <summary>3.3 residual standard deviations over the slope, in the reference's unit.</summary>
    public double DetectionLimit => 3.3 * ResidualDeviation / Math.Abs(Slope.Value);

    /// <summary>10 residual standard deviations over the slope, in the reference's unit.</summary>
    public double QuantificationLimit => 10 * ResidualDeviation / Math.Abs(Slope.Value);

    /// <summary>What a user should know before trusting the line.</summary>
    public IEnumerable<Flag> Flags
    {
        get
        {
            if (!HasSlope)
            {
                yield return Flag.Invalid("no-slope", "The signal does not follow the reference value: the slope could be zero.");
            }

            if (LackOfFit is { IsSignificant: true } test)
            {
                yield return Flag.Warning(
                    "lack-of-fit",
                    $"The levels stray from the line by more than their repeats scatter (p = {test.P:G2}). "
                        + "Check the reference values, or narrow the range."
                );
            }

            if (SuspectStandard() is { } index)
            {
                yield return Flag.Warning(
                    "suspect-standard",
                    $"Standard {index + 1}, at {Standards[index].Reference:G6}, lies far off the line through the others. Check it."
                );
            }
        }
    }

    /// <summary>The line's height, with the uncertainty of the line alone.</summary>
    public Quantity SignalAt(double reference) =>
        Coverage.Interval(
            _meanSignal + Slope.Value * (reference - _meanReference),
            ResidualDeviation * Math.Sqrt(Leverage(reference)),
            DegreesOfFreedom
        );

    /// <summary>The variance of the line's height, in units of one standard's.</summary>
    internal double Leverage(double reference) => 1.0 / Standards.Count + Math.Pow(reference - _meanReference, 2) / _referenceSpread;

    private LackOfFit? TestLackOfFit(List<IGrouping<double, CalibrationPoint>> levels)
    {
        var pureError = levels.Sum(level => new Replicates("", [.. level.Select(point => point.Signal)]).SumOfSquares);
        var (misfitDegrees, pureDegrees) = (levels.Count - 2, Standards.Count - levels.Count);
        var ratio = Math.Max(0, Rss - pureError) / misfitDegrees / (pureError / pureDegrees);
        return misfitDegrees > 0 && double.IsFinite(ratio)
            ? new LackOfFit(ratio, misfitDegrees, pureDegrees, Coverage.FTail(ratio, misfitDegrees, pureDegrees))
            : null;
    }

    /// <summary>The largest externally studentised residual, if it is significant at 1 % after Bonferroni's correction.</summary>
    private int? SuspectStandard()
    {
        if (DegreesOfFreedom < 3 || R2 > 1 - 1e-14)
        {
            return null;
        }

        var (index, drop) = Standards
            .Select((point, i) => Residuals[i] * Residuals[i] / Math.Max(1e-9, 1 - Leverage(point.Reference)))
            .Index()
            .MaxBy(each => each.Item);
        var ratio = drop / (Math.Max(0, Rss - drop) / (DegreesOfFreedom - 1));
        return Coverage.FTail(ratio, 1, DegreesOfFreedom - 1) * Standards.Count < 0.01 ? index : null;
    }
}
