namespace Nmr.Edge.Sim.Remote;

/// <summary>What a host can do to the wires of a simulator in another process.</summary>
/// <remarks>
/// A call is this code, a device or pin, a number and some bytes. Its answer is the clock, a number and some bytes. Both ends are
/// always the same program, so the layout has no version.
/// </remarks>
internal enum WireCall : byte
{
    Wait,
    Spi,
    I2cWrite,
    I2cRead,
    SerialWrite,
    SerialRead,
    SetPinMode,
    ReadPin,
    WritePin,

    /// <summary>Answered with the name of the auxiliary chip at that device, and 1 if it is on I2C. Past the last, it fails.</summary>
    NameChip,
}

internal static class WireFraming
{
    /// <summary>The number in the answer to a call that timed out or was not acknowledged.</summary>
    public const int Failed = -1;

    /// <summary>The devices before it are the board's own SPI chips and its Hall ADC.</summary>
    public const int FirstAuxiliary = 5;

    private const int MostBytes = 1 << 20;

    public static void WriteBlock(this BinaryWriter writer, ReadOnlySpan<byte> bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
        writer.Flush();
    }

    public static byte[] ReadBlock(this BinaryReader reader)
    {
        var bytes = new byte[
            reader.ReadInt32() is >= 0 and <= MostBytes and var length ? length : throw new IOException("That is no wire call.")
        ];
        reader.ReadExactly(bytes);
        return bytes;
    }
}
