using Nmr.Edge.Analysis.Relaxometry;

namespace Nmr.Edge.Host.Fitting;

/// <summary>One curve's fit, with where it came from.</summary>
/// <param name="Curve">The column, in a file of several curves.</param>
internal sealed record FitRow(string File, string? Curve, RelaxationFit Fit, double ElapsedMicroseconds)
{
    public string Name => Curve is null ? File : $"{File}: {Curve}";
}

/// <summary>One of the forms in which fits are printed.</summary>
internal abstract class FitPrinter
{
    /// <summary>Whether it prints each row as it comes.</summary>
    public virtual bool Streams => true;

    public abstract void Add(FitRow row);

    public virtual void Finish() { }
}
