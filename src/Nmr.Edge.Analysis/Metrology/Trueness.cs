using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Measurements of something known, such as a reference material or a molecule's ratio of protons.</summary>
public sealed class Trueness
{
    /// <param name="referenceU">The standard uncertainty of the known value.</param>
    /// <exception cref="ArgumentException">There is one measurement only.</exception>
    public Trueness(Replicates measured, double reference, double referenceU = 0)
    {
        var deviation = measured.Deviation
            ?? throw new ArgumentException($"\"{measured.Name}\" has one value, and a bias needs two or more to be judged.");
        (Measured, Reference) = (measured, reference);
        var budget = new UncertaintyBudget([
            new("mean", deviation / Math.Sqrt(measured.Count)) { DegreesOfFreedom = measured.Count - 1 },
            new("reference", referenceU),
        ]);
        Bias = new Quantity(measured.Mean - reference, budget.U, budget.U95, "");
    }

    public Replicates Measured { get; }

    public double Reference { get; }

    public Quantity Bias { get; }

    /// <summary>The mean as a percentage of the reference, unless that is zero.</summary>
    public double? Recovery => double.IsFinite(100 * Measured.Mean / Reference) ? 100 * Measured.Mean / Reference : null;

    public bool IsSignificant => Math.Abs(Bias.Value) > Bias.U95;
}
