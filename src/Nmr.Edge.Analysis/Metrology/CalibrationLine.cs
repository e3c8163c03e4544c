using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>A standard's reference value, the signal it gave, and that signal's own standard uncertainty (0 if unknown).</summary>
public readonly record struct CalibrationPoint(double Reference, double Signal, double SignalUncertainty);

/// <summary>A value with the sources of its uncertainty.</summary>
public sealed record Estimate(Quantity Quantity, UncertaintyBudget Budget);

/// <summary>The least-squares line of signal against reference value, read backwards to measure a sample.</summary>
public sealed class CalibrationLine
{
    /// <summary>The sources that rest on the one residual standard deviation.</summary>
    private const string Residuals = "residuals";

    /// <summary>Lines that explain the standards better than this one, each under the name of the doubt that it raises.</summary>
    private readonly List<(string Name, CalibrationLine Line)> _rivals = [];

    /// <exception cref="ArgumentException">The standards do not determine a line. The message says why.</exception>
    public CalibrationLine(IReadOnlyList<CalibrationPoint> standards)
        : this(standards, Weighting.None) { }

    /// <inheritdoc cref="CalibrationLine(IReadOnlyList{CalibrationPoint})"/>
    internal CalibrationLine(IReadOnlyList<CalibrationPoint> standards, Weighting weighting)
        : this(new LineFit(standards, weighting))
    {
        if (!Fit.HasSlope)
        {
            throw new ArgumentException("the standards' signal does not follow their reference value: the slope could be zero.");
        }

        if (Fit.BetterWeighting is { } better)
        {
            AddRival("unequal scatter", standards, better);
        }

        if (Fit.Suspects.Length > 0)
        {
            AddRival("suspect standard", [.. standards.Where((_, i) => !Fit.Suspects.Contains(i))], Fit.BetterWeighting ?? Fit.Weighting);
        }
    }

    private CalibrationLine(LineFit fit) => Fit = fit;

    public LineFit Fit { get; }

    public double Slope => Fit.Slope.Value;

    public double Intercept => Fit.Intercept.Value;

    public double ResidualDeviation => Fit.ResidualDeviation;

    /// <summary>The lowest reference value. Below it the line is extrapolated.</summary>
    public double Lowest => Fit.Lowest;

    /// <summary>The highest reference value. Above it the line is extrapolated.</summary>
    public double Highest => Fit.Highest;

    /// <summary>The property that gives this signal.</summary>
    public Quantity Predict(Quantity signal, string unit) => Measure(signal.Value, BudgetSource.Parts("signal", signal), unit).Quantity;

    /// <summary>The property that gives a signal whose own sources of uncertainty are known.</summary>
    /// <param name="sources">In the signal's unit.</param>
    public Estimate Measure(double signal, IEnumerable<BudgetSource> sources, string unit)
    {
        BudgetSource[] own = [.. sources];
        return Measure(signal, (line, value) => [.. own, line.FromResiduals("sample scatter", line.ExcessVariance(value))], unit);
    }

    /// <summary>The property from repeated readings of one sample, each of which scatters as a standard does.</summary>
    public Estimate Measure(IReadOnlyList<double> readings, string unit) =>
        Measure(readings.Average(), (line, value) => [line.FromResiduals("sample readings", line.Variance(value) / readings.Count)], unit);

    private void AddRival(string name, IReadOnlyList<CalibrationPoint> standards, Weighting weighting)
    {
        // Without its suspects a line may have one level left, or one signal.
        var varies =
            standards.Any(point => point.Reference != standards[0].Reference)
            && standards.Any(point => point.Signal != standards[0].Signal);
        if (varies && new LineFit(standards, weighting) is { HasSlope: true } fit)
        {
            _rivals.Add((name, new CalibrationLine(fit)));
        }
    }

    /// <remarks>A fault has swollen the residuals already, so it adds only what the interval still lacks to cover it.</remarks>
    private Estimate Measure(double signal, Func<CalibrationLine, double, BudgetSource[]> sample, string unit)
    {
        var estimate = ReadBackwards(signal, sample, unit);
        var value = estimate.Quantity.Value;
        foreach (var (name, line) in _rivals)
        {
            var rival = line.ReadBackwards(signal, sample, unit).Quantity;
            Reach(name, double.Hypot(rival.Value - value, rival.U95));
        }

        if (Fit.LackOfFit is { IsSignificant: true })
        {
            Reach("lack of fit", Fit.WorstMisfit(value) / Math.Abs(Slope));
        }

        return estimate;

        void Reach(string name, double halfWidth)
        {
            if (halfWidth * halfWidth - Math.Pow(estimate.Quantity.U95, 2) is > 0 and var lacking)
            {
                var doubt = BudgetSource.Of(new Doubt(name, Math.Sqrt(lacking)));
                estimate = UncertaintyBudget.Estimate(value, unit, [.. estimate.Budget.Sources, doubt]);
            }
        }
    }

    private Estimate ReadBackwards(double signal, Func<CalibrationLine, double, BudgetSource[]> sample, string unit)
    {
        var value = (signal - Intercept) / Slope;
        var line = FromResiduals("calibration line", ResidualDeviation * ResidualDeviation * Fit.Leverage(value));
        return UncertaintyBudget.Estimate(
            value,
            unit,
            sample(this, value).Append(line).Select(source => source with { Sensitivity = source.Sensitivity / Slope })
        );
    }

    /// <summary>That of one standard's signal at this reference value.</summary>
    private double Variance(double reference) => ResidualDeviation * ResidualDeviation * Fit.Variance(reference);

    /// <summary>Scatter of the standards that their own noise does not explain. A sample is taken to have it too.</summary>
    /// <remarks>Where the scatter grows, their noise need not grow with it, so only the nearest level's counts.</remarks>
    private double ExcessVariance(double reference)
    {
        var nearest = Fit.Standards.MinBy(point => Math.Abs(point.Reference - reference)).Reference;
        var alike = Fit.Standards.Where(point => Fit.Weighting == Weighting.None || point.Reference == nearest);
        var noise = alike.Average(point => point.SignalUncertainty * point.SignalUncertainty);
        return Math.Max(0, Variance(reference) - noise * Fit.Variance(reference) / Fit.Variance(nearest));
    }

    private BudgetSource FromResiduals(string name, double variance) =>
        new(name, Math.Sqrt(variance)) { DegreesOfFreedom = Fit.DegreesOfFreedom, Ensemble = Residuals };
}
