using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>Open buses, and how to set up the chips on them.</summary>
internal sealed record Connection(BoardClock Clock, Func<OpenHardware> Start);

/// <summary>What one family of instruments does on one opening of its buses. Disposing makes it safe.</summary>
internal abstract class OpenHardware : IDisposable
{
    /// <summary>The clock whose waits run the loops and the watchdogs.</summary>
    public abstract BoardClock Loop { get; }

    public abstract CoreReply Perform(CoreRequest request, CancellationToken cancellation);

    /// <summary>Does one period of whatever goes on between requests.</summary>
    /// <returns>False if there is nothing.</returns>
    public abstract bool Idle(bool first, CancellationToken cancellation);

    /// <param name="fault">The failure that has not been mended yet, if there is one.</param>
    public abstract Health Report(Flag? fault);

    /// <summary>Shows that it can measure, after opening and at each wait.</summary>
    public virtual void Prove(bool afterFault) { }

    /// <summary>Whether it stays open after this failure. Otherwise it is made safe, and opened again at the next wait.</summary>
    public virtual bool Survives(Flag fault) => false;

    /// <summary>Whether a failure of this request says nothing of the rest.</summary>
    public virtual bool FailsAlone(CoreRequest request) => false;

    public abstract void Dispose();
}
