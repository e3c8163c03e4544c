using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>One relaxing population.</summary>
public sealed record RelaxationComponent(Quantity Amplitude, Quantity Time);

/// <summary>The outcome of a fit. Where there was nothing to fit it has no components, and a flag says why.</summary>
public sealed record RelaxationFit
{
    internal RelaxationFit(RelaxationModel model, RelaxationCurve curve)
    {
        Model = model;
        Curve = curve;
    }

    public RelaxationModel Model { get; }

    /// <summary>The points that were fitted.</summary>
    public RelaxationCurve Curve { get; }

    /// <summary>Shortest time first.</summary>
    public IReadOnlyList<RelaxationComponent> Components { get; internal init; } = [];

    /// <summary>
    /// The sum of the components' amplitudes. It includes the offset of an imperfect saturation, where none was asked for.
    /// </summary>
    public Quantity? Amplitude { get; internal init; }

    public Quantity? Offset { get; internal init; }

    /// <summary>Residual sum of squares.</summary>
    public double? Rss { get; internal init; }

    /// <summary>The share of the variance about the mean that the fit explains.</summary>
    public double? R2 { get; internal init; }

    /// <summary>The largest fitted value over the noise's standard deviation; null for data without noise.</summary>
    public double? SignalToNoise { get; internal init; }

    /// <summary>The signal's own flags, then those of the fit.</summary>
    public IReadOnlyList<Flag> Flags { get; internal init; } = [];

    public bool IsValid => !Flags.Any(flag => flag.Invalidates);

    /// <summary>The fitted curve at a time in seconds.</summary>
    public double ValueAt(double time)
    {
        var shape = Model.Shape(offset: false);
        var value = Offset?.Value ?? 0;
        for (var j = 0; j < Components.Count; j++)
        {
            value += Components[j].Amplitude.Value * (shape.Level + shape.Swing * Math.Exp(-time / Components[j].Time.Value));
        }

        return value;
    }
}
