namespace Nmr.Edge.Sim.Marcos;

/// <summary>The numbers of the sequencer's output buffers.</summary>
internal static class Buffers
{
    public const int DacLink = 0,
        DacLow = 1,
        DacHigh = 2,
        FirstRate = 3,
        TransmitI = 5,
        TransmitQ = 6,
        FirstStep = 9,
        Gates = 15,
        Receivers = 16,
        Count = 24;

    /// <summary>The transmitters' levels pass one more register.</summary>
    public static int Lateness(int buffer) => buffer is >= TransmitI and < FirstStep ? 1 : 0;

    /// <summary>Only five bits are decoded, so the result may be a buffer that does not exist.</summary>
    public static int Of(uint word) => (int)(word >> 24 & 31);
}

/// <summary>A value as it leaves its buffer.</summary>
internal readonly record struct BufferWrite(long Tick, int Buffer, ushort Value);
