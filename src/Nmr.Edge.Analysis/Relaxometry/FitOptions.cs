namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>How to fit. The defaults use every point, with amplitudes as measured and no offset.</summary>
public sealed record FitOptions
{
    public RelaxationModel Model { get; init; }

    /// <summary>One to three, or null to let the data decide.</summary>
    public int? Components { get; init; }

    /// <summary>Adds a constant. In inversion recovery this frees the inversion efficiency.</summary>
    public bool Offset { get; init; }

    /// <summary>How many echoes to drop from the start.</summary>
    public int Skip { get; init; }

    /// <summary>Subtracts the mean of this many echoes at the end.</summary>
    public int SubtractTail { get; init; }

    /// <summary>Scales the first kept echo of a decay, or the last point of a recovery, to one.</summary>
    public bool Normalize { get; init; }

    /// <summary>An inversion recovery is a magnitude, whose signs must be restored. Where that is plain it is done anyway.</summary>
    public bool Magnitude { get; init; }
}
