namespace Nmr.Edge.Hardware.Ad7606;

/// <summary>A cyclic redundancy check that starts at zero and takes the most significant bit first.</summary>
/// <remarks>One is checked between every two conversions of a shot, so it goes a byte at a time, by table.</remarks>
internal sealed class Crc(int polynomial, int bits)
{
    private readonly int[] _table = [.. Enumerable.Range(0, 256).Select(value => OfByte(value, polynomial, bits))];

    public int Of(ReadOnlySpan<byte> bytes)
    {
        var crc = 0;
        foreach (var next in bytes)
        {
            crc = ((crc << 8) ^ _table[(crc >> (bits - 8)) ^ next]) & ((1 << bits) - 1);
        }

        return crc;
    }

    private static int OfByte(int value, int polynomial, int bits)
    {
        var crc = value << (bits - 8);
        for (var bit = 0; bit < 8; bit++)
        {
            crc = ((crc << 1) ^ ((crc >> (bits - 1)) * polynomial)) & ((1 << bits) - 1);
        }

        return crc;
    }
}
