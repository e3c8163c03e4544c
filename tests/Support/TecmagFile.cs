using System.Text;

namespace Nmr.Edge.Testing;

/// <summary>Writes the parts of a Tecmag file that a reader needs.</summary>
public static class TecmagFile
{
    /// <param name="sequence">Strings, and integers between them.</param>
    public static byte[] Build(int records, int window, (float Real, float Imaginary)[] samples, params object[] sequence) =>
        Stopped(planned: 1, records, window, samples, sequence);

    /// <param name="planned">How many records were asked for.</param>
    public static byte[] Stopped(int planned, int records, int window, (float Real, float Imaginary)[] samples, params object[] sequence)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write("TNT1.008"u8);
        int[] sizes = [window, planned, 1, 1, samples.Length / records, records, 1, 1, window];
        Section("TMAG"u8, [.. sizes.SelectMany(BitConverter.GetBytes), .. new byte[1024 - 4 * sizes.Length]]);
        Section(
            "DATA"u8,
            [.. samples.SelectMany(point => BitConverter.GetBytes(point.Real).Concat(BitConverter.GetBytes(point.Imaginary)))]
        );
        Section("TMG2"u8, new byte[2048]);
        writer.Write("PSEQ\u0001\0\0\01.18 BIN"u8);
        foreach (var item in sequence)
        {
            writer.Write(item is string text ? text.Length : (int)item);
            writer.Write(Encoding.ASCII.GetBytes(item as string ?? ""));
        }

        return stream.ToArray();

        void Section(ReadOnlySpan<byte> tag, byte[] payload)
        {
            writer.Write(tag);
            writer.Write(1);
            writer.Write(payload.Length);
            writer.Write(payload);
        }
    }
}
