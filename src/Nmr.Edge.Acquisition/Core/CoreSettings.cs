using Nmr.Edge.Acquisition.Field;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>What the core must know of the hardware, whatever it is asked to do.</summary>
public sealed record CoreSettings
{
    public FieldSettings Field { get; init; } = new();

    /// <summary>The standard uncertainty of one weighing, in grams.</summary>
    public double WeighingUncertainty { get; init; } = 0.0002;
}
