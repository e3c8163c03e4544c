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
    internal const string MisfitFlag = "lack-of-fit",
        SuspectFlag = "suspect-standard";

    /// <summary>Refusing at the warning's 5 % would stop one sound line in 20.</summary>
    private const double RefusingMisfit = 0.003;

    /// <summary>A suspect is cleared if, over the likely shapes of scatter, sound standards lie so far off this often.</summary>
    private const double ClearingChance = 0.02;

    private readonly bool _isBent;

    /// <exception cref="ArgumentException">The standards do not determine a line. The message says why.</exception>
    public LineFit(IReadOnlyList<CalibrationPoint> standards)
        : this(standards, Weighting.None) { }

    /// <inheritdoc cref="LineFit(IReadOnlyList{CalibrationPoint})"/>
    internal LineFit(IReadOnlyList<CalibrationPoint> standards, Weighting weighting)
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
        if (weighting is Weighting.InverseX or Weighting.InverseSquare && Lowest < 0)
        {
            throw new ArgumentException($"weights of {weighting.Name()} need reference values of zero or more, and one is {Lowest}.");
        }

        var plain = new WeightedLine(Standards, Weighting.None);
        EqualScatter = ScatterTest.Of(plain);
        Line = plain.With(
            weighting != Weighting.Auto ? weighting
            : EqualScatter is { IsSignificant: true } ? EqualScatter.Rival
            : Weighting.None
        );
        Residuals = [.. standards.Select(Line.Residual)];
        ResidualDeviation = Math.Sqrt(Rss / DegreesOfFreedom);
        Slope = Coverage.Interval(Line.Slope, ResidualDeviation / Math.Sqrt(Line.Spread), DegreesOfFreedom);
        if (!double.IsFinite(R2 + Slope.U95 + SignalAt(0).U95 + Line.Spread))
        {
            throw new ArgumentException("the standards' numbers are too large or too small to work with. Give them in other units.");
        }

        LackOfFit = Line.TestLackOfFit();
        BetterWeighting = (Weighting == Weighting.None ? EqualScatter : ScatterTest.Of(Line)) is { IsSignificant: true } test
            ? test.Rival
            : null;

        // Under the wrong weights, an ordinary standard from the noisy end looks wrong.
        var suspects = (BetterWeighting is { } better ? Line.With(better) : Line).Suspects();
        Suspects = suspects.Length > 0 && ChanceOf(suspects) > ClearingChance ? [] : suspects;
        _isBent =
            LackOfFit is { IsSignificant: true }
            && ScatterShapes
                .Of(Line, line => line.DevianceOfRepeats)
                .Sum(shape => shape.Probability * (shape.Line.TestLackOfFit()?.P ?? 1)) < RefusingMisfit;

        double ChanceOf(int[] places) =>
            ScatterShapes
                .Of(Line.Without(places))
                .Sum(shape => shape.Probability * Math.Min(1, Line.With(shape.Line.Power, shape.Line.Floor).ChanceOf(places)));
    }

    public IReadOnlyList<CalibrationPoint> Standards { get; }

    /// <summary>Each standard's signal less the line's.</summary>
    public IReadOnlyList<double> Residuals { get; }

    public Quantity Slope { get; }

    public Quantity Intercept => SignalAt(0);

    /// <summary>The correlation of the slope's and the intercept's errors.</summary>
    public double Correlation => -Line.MeanReference / Math.Sqrt(Line.Spread * Line.Leverage(0));

    public double Rss => Line.Rss;

    public double R2 => Line.R2;

    /// <summary>Of a weighted line, it is that at the lowest standard.</summary>
    public double ResidualDeviation { get; }

    public int DegreesOfFreedom => Standards.Count - 2;

    public double Lowest { get; }

    public double Highest { get; }

    /// <summary>Null unless there are three levels or more, and repeats that differ.</summary>
    public LackOfFit? LackOfFit { get; }

    /// <summary>False where the slope's 95 % interval holds zero, so that the line cannot be read backwards.</summary>
    public bool HasSlope => Line.HasSlope;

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

            foreach (var remark in Remarks(LackOfFit is { IsSignificant: true }))
            {
                yield return remark;
            }

            if (BetterWeighting is { } better)
            {
                yield return Flag.Warning(
                    "unequal-scatter",
                    $"The standards' scatter {(better > Weighting ? "grows with the amount" : "grows less than the weights assume")}, "
                        + $"so intervals are wider than they need be. Fit with --weights {better.Name()}."
                );
            }
        }
    }

    /// <summary>The weights that were used. Never <see cref="Weighting.Auto"/>.</summary>
    internal Weighting Weighting => (Weighting)Line.Power;

    internal WeightedLine Line { get; }

    /// <summary>The test of the unweighted line, whichever weights were used.</summary>
    internal ScatterTest? EqualScatter { get; }

    /// <summary>Null unless the standards' scatter contradicts the weights that were used.</summary>
    internal Weighting? BetterWeighting { get; }

    /// <summary>The places of the standards that lie far off the line through the others.</summary>
    internal int[] Suspects { get; }

    /// <summary>The flags that keep the line out of use. A milder misfit is only a warning, and intervals cover it.</summary>
    internal IEnumerable<Flag> Faults => Remarks(_isBent);

    /// <summary>The line's height, with the uncertainty of the line alone.</summary>
    public Quantity SignalAt(double reference) =>
        Coverage.Interval(
            Line.MeanSignal + Slope.Value * (reference - Line.MeanReference),
            ResidualDeviation * Math.Sqrt(Line.Leverage(reference)),
            DegreesOfFreedom
        );

    private IEnumerable<Flag> Remarks(bool misfits)
    {
        if (misfits)
        {
            yield return Flag.Warning(
                MisfitFlag,
                $"The levels stray from the line by more than their repeats scatter (p = {LackOfFit?.P:G2}). "
                    + "Check the reference values, or narrow the range."
            );
        }

        if (Suspects.Length > 0)
        {
            var named = string.Join(" and ", Suspects.Order().Select(i => $"{i + 1}, at {Standards[i].Reference:G6},"));
            yield return Flag.Warning(
                SuspectFlag,
                Suspects.Length == 1
                    ? $"Standard {named} lies far off the line through the others. Check it."
                    : $"Standards {named} lie far off the line through the others. Check them."
            );
        }
    }
}
