namespace Nmr.Edge.Analysis.Metrology;

/// <summary>How a standard's weight falls with its reference value x. A fixed one's number is the power of x.</summary>
internal enum Weighting
{
    None = 0,
    InverseX = 1,
    InverseSquare = 2,

    /// <summary>None, unless the test of equal scatter asks for one of the others.</summary>
    Auto,
}

internal static class Weightings
{
    public static IReadOnlyList<string> Names { get; } = ["none", "1/x", "1/x2", "auto"];

    public static string Name(this Weighting weighting) => Names[(int)weighting];

    /// <returns>Null for a name that is none of <see cref="Names"/>.</returns>
    public static Weighting? Parse(string? name) =>
        Enum.GetValues<Weighting>().Cast<Weighting?>().FirstOrDefault(each => each?.Name() == name);
}
