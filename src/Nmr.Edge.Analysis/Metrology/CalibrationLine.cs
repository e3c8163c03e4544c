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

    /// <summary>The line's own weights are in doubt when another shape of scatter is this many times as likely.</summary>
    private const double DoubtfulOdds = 2;

    /// <summary>Lines that explain the standards better than this one, with their probabilities, under the name of the doubt.</summary>
    private readonly List<(string Name, List<(WeightedLine Line, double Probability)> Lines)> _rivals = [];

    /// <exception cref="ArgumentException">The standards do not determine a line. The message says why.</exception>
    public CalibrationLine(IReadOnlyList<CalibrationPoint> standards)
        : this(standards, Weighting.None) { }

    /// <inheritdoc cref="CalibrationLine(IReadOnlyList{CalibrationPoint})"/>
    internal CalibrationLine(IReadOnlyList<CalibrationPoint> standards, Weighting weighting)
    {
        Fit = new LineFit(standards, weighting);
        if (!Fit.HasSlope)
        {
            throw new ArgumentException("the standards' signal does not follow their reference value: the slope could be zero.");
        }

        var sound = Fit.Line.Without(Fit.Suspects);
        var shapes = ScatterShapes.Of(sound);
        var own = shapes.Find(shape => shape.Line.Power == sound.Power).Probability;

        // Weights that the user chose are doubted only on firm evidence.
        var isOpen = weighting is Weighting.None or Weighting.Auto;
        if (Fit.Suspects.Length > 0)
        {
            AddRival("suspect standard", shapes);
        }
        else if (Fit.BetterWeighting is not null || (isOpen && shapes.Exists(shape => shape.Probability > DoubtfulOdds * own)))
        {
            AddRival("unequal scatter", shapes);
        }

        // Without its suspects a line may have one level left, or one signal.
        void AddRival(string name, List<(WeightedLine Line, double Probability)> lines) =>
            _rivals.Add((name, lines.FindAll(each => each is { Probability: > 0.01, Line.HasSlope: true })));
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
    public Quantity Predict(Quantity signal, string unit) => Measure(signal.Value, BudgetSource.Parts("signal", signal), unit).Quantity;

    /// <summary>The property that gives a signal whose own sources of uncertainty are known.</summary>
    /// <param name="sources">In the signal's unit.</param>
    public Estimate Measure(double signal, IEnumerable<BudgetSource> sources, string unit)
    {
        BudgetSource[] own = [.. sources];
        return Measure(signal, (line, value) => [.. own, FromResiduals("sample scatter", line, ExcessVariance(line, value))], unit);
    }

    /// <summary>The property from repeated readings of one sample, each of which scatters as a standard does.</summary>
    public Estimate Measure(IReadOnlyList<double> readings, string unit) =>
        Measure(
            readings.Average(),
            (line, value) => [FromResiduals("sample readings", line, line.ResidualVariance * line.Variance(value) / readings.Count)],
            unit
        );

    private static Estimate ReadBackwards(WeightedLine line, double signal, Func<WeightedLine, double, BudgetSource[]> sample, string unit)
    {
        var value = (signal - (line.MeanSignal - line.Slope * line.MeanReference)) / line.Slope;
        var ofLine = FromResiduals("calibration line", line, line.ResidualVariance * line.Leverage(value));
        return UncertaintyBudget.Estimate(
            value,
            unit,
            sample(line, value).Append(ofLine).Select(source => source with { Sensitivity = source.Sensitivity / line.Slope })
        );
    }

    /// <summary>Scatter of the standards that their own noise does not explain. A sample is taken to have it too.</summary>
    /// <remarks>Where the scatter grows, their noise need not grow with it, so only the nearest level's counts.</remarks>
    private static double ExcessVariance(WeightedLine line, double reference)
    {
        var nearest = line.Standards.MinBy(point => Math.Abs(point.Reference - reference)).Reference;
        var alike = line.Standards.Where(point => line.Power == 0 || point.Reference == nearest);
        var noise = alike.Average(point => point.SignalUncertainty * point.SignalUncertainty);
        return Math.Max(0, line.Variance(reference) * (line.ResidualVariance - noise / line.Variance(nearest)));
    }

    private static BudgetSource FromResiduals(string name, WeightedLine line, double variance) =>
        new(name, Math.Sqrt(variance)) { DegreesOfFreedom = line.DegreesOfFreedom, Ensemble = Residuals };

    /// <remarks>A fault has swollen the residuals already, so it adds only what the interval still lacks to cover it.</remarks>
    private Estimate Measure(double signal, Func<WeightedLine, double, BudgetSource[]> sample, string unit)
    {
        var estimate = ReadBackwards(Fit.Line, signal, sample, unit);
        var value = estimate.Quantity.Value;
        foreach (var (name, lines) in _rivals)
        {
            Reach(name, Math.Sqrt(lines.Sum(each => each.Probability * SquaredReach(each.Line))));
        }

        if (Fit.LackOfFit is { IsSignificant: true })
        {
            Reach("lack of fit", Fit.Line.WorstMisfit(value) / Math.Abs(Slope));
        }

        return estimate;

        double SquaredReach(WeightedLine line)
        {
            var rival = ReadBackwards(line, signal, sample, unit).Quantity;
            return Math.Pow(rival.Value - value, 2) + rival.U95 * rival.U95;
        }

        void Reach(string name, double halfWidth)
        {
            if (halfWidth * halfWidth - Math.Pow(estimate.Quantity.U95, 2) is > 0 and var lacking)
            {
                var doubt = BudgetSource.Of(new Doubt(name, Math.Sqrt(lacking)));
                estimate = UncertaintyBudget.Estimate(value, unit, [.. estimate.Budget.Sources, doubt]);
            }
        }
    }
}
