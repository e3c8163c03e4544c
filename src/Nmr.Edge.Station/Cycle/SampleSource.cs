using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Cycle;

/// <summary>Where samples come from: the line, or an inbox.</summary>
public abstract class SampleSource
{
    private protected SampleSource() { }

    /// <summary>Blocks until the next sample has been measured.</summary>
    internal abstract Sample Next(CancellationToken cancellation);

    /// <summary>Called once that sample's result is safely stored.</summary>
    internal abstract void Finish(Verdict verdict);
}
