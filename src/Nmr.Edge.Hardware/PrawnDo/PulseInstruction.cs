namespace Nmr.Edge.Hardware.PrawnDo;

/// <summary>Holds the sixteen outputs at one word for a count of ticks.</summary>
public readonly record struct PulseInstruction(ushort Word, uint Ticks)
{
    public const long NanosecondsPerTick = 10;

    /// <summary>The firmware silently turns a shorter count into a wait for its trigger.</summary>
    public const uint MinTicks = 5;
}
