using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Cycle;

/// <summary>Where samples come from: an instrument, or an inbox.</summary>
public abstract class SampleSource
{
    private protected SampleSource() { }

    /// <summary>As of the core's latest answer, or null where there is no core. Any thread may read it.</summary>
    public virtual Health? Health => null;

    /// <summary>Tunes with the next sample. Any thread may call it.</summary>
    /// <returns>False where there is nothing to tune.</returns>
    public virtual bool RequestTune() => false;

    /// <summary>Measures the next sample, or gives null within a few seconds if there is none yet.</summary>
    internal abstract Sample? TryNext(CancellationToken cancellation);

    /// <summary>Called once that sample's result is safely stored.</summary>
    internal abstract void Finish(Verdict verdict);

    /// <summary>Watches over the instrument for at most this long, while the line is held.</summary>
    internal virtual void Rest(TimeSpan longest, CancellationToken cancellation) { }

    /// <summary>Acquires as this method says, from the next sample on.</summary>
    /// <exception cref="InputException">It cannot, and nothing has changed.</exception>
    internal virtual void Use(Method method) { }
}
