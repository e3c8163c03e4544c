using Nmr.Edge.Analysis.Chemometrics;

namespace Nmr.Edge.Formats.Samples;

/// <summary>A sample that is read only when it is wanted, so that a bad one fails alone.</summary>
/// <param name="Name">Null for a row of a table that names none.</param>
/// <param name="Place">Where it is, for messages.</param>
/// <param name="Read">Gives its blocks, or throws <see cref="InputException"/>.</param>
internal sealed record MeasuredSample(string? Name, string Place, Func<Trace[]> Read)
{
    public bool Simulated { get; init; }
}
