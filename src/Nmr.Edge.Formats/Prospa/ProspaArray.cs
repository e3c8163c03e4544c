using System.Buffers.Binary;

namespace Nmr.Edge.Formats.Prospa;

/// <summary>The numbers of a Prospa data file: rows end to end, with no meaning of their own.</summary>
/// <param name="Imaginary">Empty for real data.</param>
/// <param name="Axis">A value for each point of a row, in no stated unit. Empty where the file has none.</param>
internal sealed record ProspaArray(int Width, double[] Real, double[] Imaginary, double[] Axis)
{
    private const int HeaderBytes = 32;

    public int Rows => Real.Length / Width;

    public static bool Recognises(InputFile file) => file.Content.Span.StartsWith("SORP"u8);

    /// <summary>Reads a binary <c>.1d</c> or <c>.2d</c>: a 12-byte mark, a type code, four sizes, then the numbers.</summary>
    public static ProspaArray Read(InputFile file)
    {
        var bytes = file.Content.Span;
        if (bytes.Length < HeaderBytes || !bytes[4..].StartsWith("ATAD"u8))
        {
            throw new InputException(
                file.Path,
                bytes.Length < HeaderBytes
                    ? $"the file is cut short: it ends at byte {bytes.Length}, within its header. Copy it again."
                    : "this is a Prospa plot, not data. Give the experiment's folder, or its data.1d or data.2d."
            );
        }

        var (type, width, rows) = (Int32(bytes, 12), Int32(bytes, 16), Int32(bytes, 20));
        var (hasAxis, pointBytes) = type switch
        {
            500 or 503 => (type == 503, 4),
            501 or 502 or 504 => (type == 504, 8),
            _ => throw new InputException(
                file.Path,
                $"byte 12 gives the data type {type}, and I know 500 to 504. The file may be damaged."
            ),
        };
        if (width < 1 || rows < 1 || Int32(bytes, 24) is not (0 or 1) || Int32(bytes, 28) is not (0 or 1))
        {
            throw new InputException(
                file.Path,
                "the sizes at byte 16 are not those of one or two dimensions. Save one series of the experiment."
            );
        }

        var (points, start) = ((long)width * rows, HeaderBytes + (hasAxis ? 4L * width : 0));
        if (points > bytes.Length || start + points * pointBytes != bytes.Length)
        {
            throw new InputException(
                file.Path,
                $"the header promises {rows} rows of {width} points, but the file ends at byte {bytes.Length}. It is cut short or damaged: copy it again."
            );
        }

        InputLimits.Require(file.Path, points, InputLimits.Points, "points");
        var data = bytes[(int)start..];
        return new ProspaArray(
            width,
            Numbers(data, (int)points, pointBytes, wide: type == 502),
            type is 501 or 504 ? Numbers(data[4..], (int)points, pointBytes, wide: false) : [],
            hasAxis ? Numbers(bytes[HeaderBytes..], width, 4, wide: false) : []
        );
    }

    private static int Int32(ReadOnlySpan<byte> bytes, int offset) => BinaryPrimitives.ReadInt32LittleEndian(bytes[offset..]);

    private static double[] Numbers(ReadOnlySpan<byte> bytes, int count, int step, bool wide)
    {
        var numbers = new double[count];
        for (var i = 0; i < count; i++)
        {
            numbers[i] = wide
                ? BinaryPrimitives.ReadDoubleLittleEndian(bytes[(i * step)..])
                : BinaryPrimitives.ReadSingleLittleEndian(bytes[(i * step)..]);
        }

        return numbers;
    }
}
