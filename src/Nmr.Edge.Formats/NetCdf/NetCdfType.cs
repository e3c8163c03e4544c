namespace Nmr.Edge.Formats.NetCdf;

/// <summary>The types of classic netCDF, by their numbers in a file.</summary>
internal enum NetCdfType
{
    Byte = 1,
    Char,
    Int16,
    Int32,
    Float32,
    Float64,
}

/// <summary>What the reader and the writer agree on.</summary>
internal static class NetCdfLayout
{
    public const int DimensionTag = 10,
        VariableTag = 11,
        AttributeTag = 12;

    public static int Size(this NetCdfType type) =>
        type switch
        {
            NetCdfType.Int16 => 2,
            NetCdfType.Int32 or NetCdfType.Float32 => 4,
            NetCdfType.Float64 => 8,
            _ => 1,
        };

    public static long Padded(long bytes) => (bytes + 3) & ~3L;
}
