namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>How to invert. The defaults use every point, with amplitudes as measured, no offset and a perfect inversion.</summary>
public sealed record InversionOptions
{
    /// <summary>The shape of a curve. In a T1-T2 series it is the shape along the delays, where a decay stands for inversion recovery.</summary>
    /// <remarks>Unless it is set, a curve takes the kind of experiment that its file names, and failing that a decay.</remarks>
    public RelaxationModel Model
    {
        get => StatedModel ?? RelaxationModel.Cpmg;
        init => StatedModel = value;
    }

    /// <summary>The weight of ‖g‖² beside the residual sum, zero or more. Null lets the noise decide.</summary>
    public double? Alpha { get; init; }

    /// <summary>The first and last bin in seconds; of T2, in a map. Null runs from the first time to three times the last.</summary>
    public (double Min, double Max)? Range { get; init; }

    /// <summary>The same for a map's T1.</summary>
    public (double Min, double Max)? T1Range { get; init; }

    /// <summary>Two or more. Null is 100, or 64 along each axis of a map.</summary>
    public int? Bins { get; init; }

    /// <summary>Fits a constant too. In inversion recovery, and in a map, it fits the inversion efficiency instead.</summary>
    public bool Offset { get; init; }

    /// <summary>Seconds, ascending. They divide the distribution into bands; its T2, in a map.</summary>
    public IReadOnlyList<double> Cutoffs { get; init; } = [];

    /// <inheritdoc cref="FitOptions.Skip"/>
    public int Skip { get; init; }

    /// <inheritdoc cref="FitOptions.SubtractTail"/>
    public int SubtractTail { get; init; }

    /// <inheritdoc cref="FitOptions.Normalize"/>
    public bool Normalize { get; init; }

    /// <inheritdoc cref="FitOptions.Magnitude"/>
    public bool Magnitude { get; init; }

    internal RelaxationModel? StatedModel { get; init; }

    internal FitOptions Preparation =>
        new()
        {
            Model = Model,
            Skip = Skip,
            SubtractTail = SubtractTail,
            Normalize = Normalize,
            Magnitude = Magnitude,
        };
}
