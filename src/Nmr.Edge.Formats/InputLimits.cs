namespace Nmr.Edge.Formats;

/// <summary>How large an input may be. Each limit is far above real use.</summary>
public static class InputLimits
{
    /// <summary>Of a file, and of what a compressed file unpacks to.</summary>
    public const int FileBytes = 256 << 20;

    /// <summary>Raw points in one signal, a complex pair counting once.</summary>
    public const int Points = 1 << 24;

    /// <summary>Room for 100,000 variables and the columns that describe them.</summary>
    public const int TableColumns = 110_000;

    public const int TableRows = 5_000_000;

    /// <summary>Of a distribution of relaxation times.</summary>
    public const int Bins = 1000;

    /// <summary>Along each axis of a T1-T2 map.</summary>
    public const int MapBins = 128;

    /// <summary>Call it before allocating for a count that a file claims.</summary>
    /// <param name="things">What is counted, in the plural.</param>
    /// <exception cref="InputException">The count is over the limit.</exception>
    public static void Require(string source, long count, int limit, string things)
    {
        if (count > limit)
        {
            throw new InputException(source, $"the file has {count:N0} {things}, over the limit of {limit:N0}.");
        }
    }
}
