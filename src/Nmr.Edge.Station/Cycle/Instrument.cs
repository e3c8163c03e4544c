using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Cycle;

/// <summary>The socket for what turns a method and a sample into a signal. Only the cycle's thread uses it, unless a member says otherwise.</summary>
internal abstract class Instrument
{
    /// <summary>Null where it has none to report. Any thread may read it.</summary>
    public virtual Health? Health => null;

    /// <summary>Marks every result as simulated.</summary>
    public bool Simulated { get; set; }

    /// <summary>The sampler that is built into it.</summary>
    public abstract Sampler Feeder { get; }

    /// <inheritdoc cref="SampleSource.RequestTune"/>
    public virtual bool RequestTune() => false;

    /// <summary>Acquires as this method says, from the next sample on.</summary>
    /// <exception cref="InputException">It cannot, and nothing has changed.</exception>
    public virtual void Use(Method method) { }

    /// <summary>Gets ready, asks for a sample, and measures it.</summary>
    /// <param name="bring">Gives null if no sample came.</param>
    /// <returns>Null within a few seconds if it is not ready, or no sample came.</returns>
    public abstract Sample? TryMeasure(Func<CancellationToken, Label?> bring, CancellationToken cancellation);

    /// <summary>What it had measured of a sample when an earlier service died. It gives that once.</summary>
    public virtual Sample? Recover() => null;

    /// <summary>Called once a sample's result is safely stored.</summary>
    public virtual void Finish() { }

    /// <summary>The scans so far of a run that takes minutes, if one is under way. Any thread may read it.</summary>
    public virtual MassRun? RunSoFar => null;

    /// <summary>Watches over itself for at most this long, while no sample is due.</summary>
    public virtual void Rest(TimeSpan longest, CancellationToken cancellation) { }
}
