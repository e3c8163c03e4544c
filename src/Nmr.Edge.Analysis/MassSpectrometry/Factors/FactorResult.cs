using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

public sealed record FactorOptions
{
    /// <summary>Null chooses the number by Malinowski's indicator.</summary>
    public int? Components { get; init; }

    /// <summary>Refine by alternating least squares, until no peak or concentration is negative.</summary>
    public bool NonNegative { get; init; }

    /// <summary>A key mass must reach this share of the strongest mass, since noise alone looks pure. Null suits the kind of data.</summary>
    public double? KeyThreshold { get; init; }
}

/// <param name="PureMass">The key mass: the one most nearly unique to this component.</param>
/// <param name="Spectrum">For each of the result's masses, with the base peak at 100.</param>
/// <param name="Concentrations">For each mixture, the multiple of the spectrum that it holds.</param>
public sealed record FactorComponent(int PureMass, double[] Spectrum, double[] Concentrations);

/// <summary>How well this many components explain the data.</summary>
/// <param name="RealError">The noise that is left, in the data's unit.</param>
/// <param name="Indicator">Malinowski's, which is least at the right number.</param>
public sealed record FactorLevel(int Components, double Eigenvalue, double RealError, double Indicator);

/// <param name="Times">Of each mixture, or its number from 1.</param>
/// <param name="Residual">The root mean square of what the components leave unexplained.</param>
public sealed record FactorResult(
    int[] Masses,
    double[] Times,
    IReadOnlyList<FactorComponent> Components,
    IReadOnlyList<FactorLevel> Levels,
    double Residual,
    IReadOnlyList<Flag> Flags
)
{
    /// <summary>A component's positive peaks, as for a library search.</summary>
    public MassSpectrum SpectrumOf(FactorComponent component) =>
        new(
            Masses.Where((_, i) => component.Spectrum[i] > 0).Select(mass => (double)mass).ToArray(),
            component.Spectrum.Where(peak => peak > 0).ToArray()
        )
        {
            Name = $"Component with key m/z {component.PureMass}",
        };

    /// <summary>A component's own total ion current, which can be integrated like any other.</summary>
    public Chromatogram ProfileOf(FactorComponent component)
    {
        var total = component.Spectrum.Sum();
        return new(Times, Array.ConvertAll(component.Concentrations, amount => amount * total))
        {
            Name = $"Component with key m/z {component.PureMass}",
        };
    }
}
