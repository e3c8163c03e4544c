using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>A standard's reference value, the signal it gave, and that signal's own standard uncertainty (0 if unknown).</summary>
public readonly record struct CalibrationPoint(double Reference, double Signal, double SignalUncertainty);

/// <summary>The least-squares line of signal against reference value, read backwards to measure a sample.</summary>
public sealed class CalibrationLine
{
    private readonly int _count;
    private readonly double _meanReference;
    private readonly double _referenceSpread;

    /// <summary>Scatter of the standards that their own noise does not explain. A sample is taken to have it too.</summary>
    private readonly double _excessVariance;

    /// <exception cref="ArgumentException">The standards do not determine a line. The message says why.</exception>
    public CalibrationLine(IReadOnlyList<CalibrationPoint> standards)
    {
        _count = standards.Count;
        if (_count < 3 || standards.All(point => point.Reference == standards[0].Reference))
        {
            throw new ArgumentException("a calibration line needs at least three standards, at two or more reference values.");
        }

        Lowest = standards.Min(point => point.Reference);
        Highest = standards.Max(point => point.Reference);
        _meanReference = standards.Average(point => point.Reference);
        _referenceSpread = standards.Sum(point => Math.Pow(point.Reference - _meanReference, 2));
        Slope = standards.Sum(point => (point.Reference - _meanReference) * point.Signal) / _referenceSpread;
        Intercept = standards.Average(point => point.Signal) - Slope * _meanReference;
        var variance = standards.Sum(point => Math.Pow(point.Signal - Intercept - Slope * point.Reference, 2)) / (_count - 2);
        ResidualDeviation = Math.Sqrt(variance);
        _excessVariance = Math.Max(0, variance - standards.Average(point => point.SignalUncertainty * point.SignalUncertainty));

        var slopeInterval = StudentT.Coverage95(_count - 2) * ResidualDeviation / Math.Sqrt(_referenceSpread);
        if (!(Math.Abs(Slope) > slopeInterval) || standards.All(point => point.Signal == standards[0].Signal))
        {
            throw new ArgumentException("the standards' signal does not follow their reference value: the slope could be zero.");
        }
    }

    public double Slope { get; }

    public double Intercept { get; }

    public double ResidualDeviation { get; }

    /// <summary>The lowest reference value. Below it the line is extrapolated.</summary>
    public double Lowest { get; }

    /// <summary>The highest reference value. Above it the line is extrapolated.</summary>
    public double Highest { get; }

    /// <summary>The property that gives this signal.</summary>
    /// <remarks>The signal's and the line's uncertainties add in quadrature, and their 95 % intervals do likewise.</remarks>
    public Quantity Predict(Quantity signal, string unit)
    {
        var value = (signal.Value - Intercept) / Slope;
        var leverage = 1.0 / _count + Math.Pow(value - _meanReference, 2) / _referenceSpread;
        var line = Math.Sqrt(_excessVariance + ResidualDeviation * ResidualDeviation * leverage);
        return new Quantity(
            value,
            double.Hypot(signal.U, line) / Math.Abs(Slope),
            double.Hypot(signal.U95, StudentT.Coverage95(_count - 2) * line) / Math.Abs(Slope),
            unit
        );
    }
}
