namespace Nmr.Edge.Signals;

/// <summary>An NMR spectrum, from its highest shift to its lowest.</summary>
public sealed record Spectrum : Signal
{
    /// <param name="ppm">Strictly falling. The steps need not be even.</param>
    /// <param name="imaginary">As long as the real part, or empty.</param>
    public Spectrum(ReadOnlyMemory<double> ppm, ReadOnlyMemory<double> real, ReadOnlyMemory<double> imaginary = default)
    {
        if (real.Length != ppm.Length || (!imaginary.IsEmpty && imaginary.Length != ppm.Length))
        {
            throw new ArgumentException("Every shift needs one value.", nameof(real));
        }

        var shifts = ppm.Span;
        for (var i = 1; i < shifts.Length; i++)
        {
            if (!(shifts[i] < shifts[i - 1]))
            {
                throw new ArgumentException("The shifts must fall from each point to the next.", nameof(ppm));
            }
        }

        Ppm = ppm;
        Real = real;
        Imaginary = imaginary;
    }

    public ReadOnlyMemory<double> Ppm { get; }

    public ReadOnlyMemory<double> Real { get; }

    public ReadOnlyMemory<double> Imaginary { get; }

    /// <summary>The spectrometer's frequency, which is the hertz in one ppm. A table does not say it.</summary>
    public double? Megahertz { get; init; }

    public Referencing Referencing { get; init; } = Referencing.Set;

    public NmrConditions Conditions { get; init; } = new();

    /// <summary>Null unless it was read from a column of a table of ppm.</summary>
    public SpectrumColumn? Column { get; init; }
}

/// <summary>How a spectrum stood in its table, so that it can be written back alike.</summary>
/// <param name="Rises">Whether the lowest shift came first.</param>
public sealed record SpectrumColumn(string Name, string AxisName, bool Rises);
