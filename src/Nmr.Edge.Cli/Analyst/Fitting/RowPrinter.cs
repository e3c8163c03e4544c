namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>One signal's result, with where it came from.</summary>
/// <param name="Curve">The column, in a file of several curves.</param>
internal sealed record Row<T>(string File, string? Curve, T Result, double ElapsedMicroseconds)
{
    public string Name => Curve is null ? File : $"{File}: {Curve}";

    public string ShortName => (this with { File = Path.GetFileName(File) }).Name;
}

/// <summary>One of the forms in which results are printed.</summary>
internal abstract class RowPrinter<T>
{
    /// <summary>Whether it prints each row as it comes.</summary>
    public virtual bool Streams => true;

    public abstract void Add(Row<T> row);

    public virtual void Finish() { }
}
