using System.Numerics;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Readout;

internal enum ShotOutcome
{
    Whole,

    /// <summary>Samples were lost in a way that running it again may mend.</summary>
    Spoiled,
    Clipped,
}

/// <summary>A console's wire, in the core. It runs one shot at a time, and throws <see cref="Hardware.BoardException"/> when it fails.</summary>
internal abstract class ConsoleDriver : IDisposable
{
    /// <summary>The receiver as a converter that can be read at any time, if it is one.</summary>
    public virtual Converter? Receiver => null;

    /// <summary>Shows that the console answers, and sends no RF.</summary>
    /// <param name="afterFault">It is set up again first.</param>
    public abstract void Prove(bool afterFault);

    /// <summary>Makes this the row that the next shots play.</summary>
    public abstract void Load(PulseProgram program, Timeline row);

    /// <summary>Waits for the recovery delay with the field loop running, and plays the row with this scan's phases.</summary>
    /// <param name="points">Gets the points in volts. Empty for a dummy scan.</param>
    /// <param name="flags">Gets the console's warnings.</param>
    public abstract ShotOutcome Run(int scan, Span<Complex> points, LoopClock loop, ISet<Flag> flags, CancellationToken cancellation);

    /// <returns>False if the receiver has no wider range.</returns>
    public virtual bool TryWiden() => false;

    /// <summary>Ends a measurement, however it went, with the transmitter off.</summary>
    public abstract void Stop();

    public abstract void Dispose();
}
