using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>What a block's variables are.</summary>
/// <param name="Positions">Each one's shift, time or wavelength, or its place from 1 where it has only a name.</param>
/// <param name="Unit">Such as ppm or s. Empty if the positions have none, and null if they are only places.</param>
/// <param name="Names">A table's column names. Null for a signal.</param>
public sealed record VariableAxis(double[] Positions, string? Unit, string[]? Names = null)
{
    public const string Ppm = "ppm",
        Seconds = "s";

    public override string ToString() =>
        Unit is null || Positions.Length == 0
            ? $"{Positions.Length} named columns"
            : $"{Positions.Length} points from {Positions[0]:G6} to {Positions[^1]:G6} {Unit}".TrimEnd();
}

/// <summary>One block of one sample: a spectrum, a decay or a table's row.</summary>
public sealed record Trace(VariableAxis Axis, double[] Values)
{
    /// <summary>A spectrum's real part, or a decay averaged and turned onto the real axis.</summary>
    /// <exception cref="ArgumentException">It is another kind of signal, or an unusable one.</exception>
    public static Trace Of(Signal signal)
    {
        switch (signal)
        {
            case Spectrum { Real.Length: > 1 } spectrum:
                return new(new(spectrum.Ppm.ToArray(), VariableAxis.Ppm), spectrum.Real.ToArray());
            case EchoTrain train:
                var curve = RelaxationCurve.From(train, new FitOptions());
                return curve.Flags.FirstOrDefault(flag => flag.Invalidates) is { } flag
                    ? throw new ArgumentException(flag.Message)
                    : new(new(curve.Times.ToArray(), VariableAxis.Seconds), curve.Signal.ToArray());
            default:
                throw new ArgumentException("a model takes a decay or a spectrum, and this is neither.");
        }
    }
}
