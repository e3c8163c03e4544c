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

    /// <summary>Scatter of the standards that their own noise does not explain. A sample is taken to have it too.</summary>
    private readonly double _excessVariance;

    /// <exception cref="ArgumentException">The standards do not determine a line. The message says why.</exception>
    public CalibrationLine(IReadOnlyList<CalibrationPoint> standards)
    {
        Fit = new LineFit(standards);
        if (!Fit.HasSlope)
        {
            throw new ArgumentException("the standards' signal does not follow their reference value: the slope could be zero.");
        }

        var noise = standards.Average(point => point.SignalUncertainty * point.SignalUncertainty);
        _excessVariance = Math.Max(0, ResidualDeviation * ResidualDeviation - noise);
    }

    public LineFit Fit { get; }

    public double Slope => Fit.Slope.Value;

    public double Intercept => Fit.Intercept.Value;

    public double ResidualDeviation => Fit.ResidualDeviation;

    /// <summary>The lowest reference value. Below it the line is extrapolated.</summary>
    public double Lowest => Fit.Lowest;

    /// <summary>The highest reference value. Above it the line is extrapolated.</summary>
    public double Highest => Fit.Highest;

    /// <summary>The property that gives this signal.</summary>
    public Quantity Predict(Quantity signal, string unit) => Measure(signal.Value, [BudgetSource.Of("signal", signal)], unit).Quantity;

    /// <summary>The property that gives a signal whose own sources of uncertainty are known.</summary>
    /// <param name="sources">In the signal's unit.</param>
    public Estimate Measure(double signal, IEnumerable<BudgetSource> sources, string unit) =>
        ReadBackwards(signal, [.. sources, FromResiduals("sample scatter", _excessVariance)], unit);

    /// <summary>The property from repeated readings of one sample, each of which scatters as a standard does.</summary>
    public Estimate Measure(IReadOnlyList<double> readings, string unit) =>
        ReadBackwards(readings.Average(), [FromResiduals("sample readings", ResidualDeviation * ResidualDeviation / readings.Count)], unit);

    private Estimate ReadBackwards(double signal, BudgetSource[] sources, string unit)
    {
        var value = (signal - Intercept) / Slope;
        var line = FromResiduals("calibration line", ResidualDeviation * ResidualDeviation * Fit.Leverage(value));
        return UncertaintyBudget.Estimate(
            value,
            unit,
            sources.Append(line).Select(source => source with { Sensitivity = source.Sensitivity / Slope })
        );
    }

    private BudgetSource FromResiduals(string name, double variance) =>
        new(name, Math.Sqrt(variance)) { DegreesOfFreedom = Fit.DegreesOfFreedom, Ensemble = Residuals };
}
