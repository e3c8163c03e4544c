using System.Buffers.Binary;
using System.IO.Compression;

namespace Nmr.Edge.Formats.Mzml;

/// <summary>mzML's arrays: little-endian numbers, perhaps packed by zlib, in base64.</summary>
internal static class BinaryArray
{
    /// <exception cref="InvalidDataException">The array cannot be read. The message says why.</exception>
    public static double[] Decode(string base64, Parameters terms, int count)
    {
        if (terms.FirstOrDefault(IsUnknownPacking).Value is { } packing)
        {
            throw new InvalidDataException(
                $"it is packed with {InputException.Quote(packing.Name)}, as by MS-Numpress, which I cannot read. Convert the file with zlib or no compression"
            );
        }

        var isFloat = terms.Has(Terms.Float32) || terms.Has(Terms.Float64);
        var size =
            terms.Has(Terms.Float64) || terms.Has(Terms.Int64) ? 8
            : terms.Has(Terms.Float32) || terms.Has(Terms.Int32) ? 4
            : throw new InvalidDataException("it does not say whether its numbers have 32 or 64 bits");
        var packed = new byte[base64.Length];
        if (!Convert.TryFromBase64String(base64, packed, out var length))
        {
            throw new InvalidDataException("it is not base64");
        }

        var bytes = terms.Has(Terms.Zlib) && length > 0 ? Unpack(packed, length, count * size) : packed.AsSpan(0, length);
        if (bytes.Length != count * size)
        {
            throw new InvalidDataException($"it does not hold the {count} numbers that are declared");
        }

        var numbers = new double[count];
        for (var i = 0; i < count; i++)
        {
            var cell = bytes[(i * size)..];
            numbers[i] = (isFloat, size) switch
            {
                (true, 8) => BinaryPrimitives.ReadDoubleLittleEndian(cell),
                (true, _) => BinaryPrimitives.ReadSingleLittleEndian(cell),
                (_, 8) => BinaryPrimitives.ReadInt64LittleEndian(cell),
                _ => BinaryPrimitives.ReadInt32LittleEndian(cell),
            };
        }

        return numbers;
    }

    /// <summary>As 64-bit floats, unpacked, which every reader takes.</summary>
    public static string Encode(ReadOnlySpan<double> numbers)
    {
        var bytes = new byte[8 * numbers.Length];
        for (var i = 0; i < numbers.Length; i++)
        {
            BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(8 * i), numbers[i]);
        }

        return Convert.ToBase64String(bytes);
    }

    private static bool IsUnknownPacking(KeyValuePair<string, Parameter> term) =>
        term.Key is "MS:1002312" or "MS:1002313" or "MS:1002314" or "MS:1002746" or "MS:1002747" or "MS:1002748"
        || (term.Value.Name.Contains("compression") && term.Key != Terms.Zlib.Accession && term.Key != Terms.NoCompression.Accession);

    /// <summary>Unpacks one byte more than is expected at most, however far the stream would go.</summary>
    private static Span<byte> Unpack(byte[] packed, int length, int expected)
    {
        const long bestRatio = 1100;
        using var stream = new ZLibStream(new MemoryStream(packed, 0, length), CompressionMode.Decompress);
        var bytes = new byte[Math.Min(expected + 1, bestRatio * length)];
        try
        {
            return bytes.AsSpan(0, stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InvalidDataException("its zlib stream is damaged");
        }
    }
}
