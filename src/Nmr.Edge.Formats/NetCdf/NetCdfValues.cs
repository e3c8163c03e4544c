using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Nmr.Edge.Formats.NetCdf;

/// <summary>Big-endian values of one type, end to end: an attribute, or a variable's data.</summary>
internal readonly record struct NetCdfValues(NetCdfType Type, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>What the library leaves in a floating-point cell that was never written.</summary>
    private const double Fill = 9.969209968386869e36;

    public int Count => Bytes.Length / Type.Size();

    public static NetCdfValues Of(string text) => new(NetCdfType.Char, Encoding.UTF8.GetBytes(text + '\0'));

    public static NetCdfValues Of(NetCdfType type, IEnumerable<double> numbers)
    {
        double[] all = [.. numbers];
        var bytes = new byte[all.Length * type.Size()];
        for (var i = 0; i < all.Length; i++)
        {
            var cell = bytes.AsSpan(i * type.Size());
            switch (type)
            {
                case NetCdfType.Int16:
                    BinaryPrimitives.WriteInt16BigEndian(cell, (short)all[i]);
                    break;
                case NetCdfType.Int32:
                    BinaryPrimitives.WriteInt32BigEndian(cell, (int)all[i]);
                    break;
                case NetCdfType.Float32:
                    BinaryPrimitives.WriteSingleBigEndian(cell, (float)all[i]);
                    break;
                case NetCdfType.Float64:
                    BinaryPrimitives.WriteDoubleBigEndian(cell, all[i]);
                    break;
                default:
                    cell[0] = (byte)all[i];
                    break;
            }
        }

        return new NetCdfValues(type, bytes);
    }

    /// <summary>A floating-point cell that was never written is NaN.</summary>
    public double[] Numbers()
    {
        var numbers = new double[Count];
        var bytes = Bytes.Span;
        for (var i = 0; i < numbers.Length; i++)
        {
            double number = Type switch
            {
                NetCdfType.Float32 => (double)BinaryPrimitives.ReadSingleBigEndian(bytes[(4 * i)..]),
                NetCdfType.Float64 => BinaryPrimitives.ReadDoubleBigEndian(bytes[(8 * i)..]),
                NetCdfType.Int32 => BinaryPrimitives.ReadInt32BigEndian(bytes[(4 * i)..]),
                NetCdfType.Int16 => BinaryPrimitives.ReadInt16BigEndian(bytes[(2 * i)..]),
                _ => (sbyte)bytes[i],
            };
            numbers[i] = number == Fill ? double.NaN : number;
        }

        return numbers;
    }

    /// <summary>Text up to its first NUL, or the first few numbers.</summary>
    public string Text()
    {
        if (Type != NetCdfType.Char)
        {
            var format = Type == NetCdfType.Float32 ? "G7" : "G15";
            var first = this with { Bytes = Bytes[..(Math.Min(Count, 8) * Type.Size())] };
            return string.Join(", ", first.Numbers().Select(number => number.ToString(format, CultureInfo.InvariantCulture)));
        }

        var text = Bytes.Span.IndexOf((byte)0) is >= 0 and var end ? Bytes.Span[..end] : Bytes.Span;
        return (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text).Trim();
    }
}
