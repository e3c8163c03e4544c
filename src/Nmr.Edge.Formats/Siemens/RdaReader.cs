using System.Text;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Siemens;

/// <summary>Siemens' single-voxel export: a text header, then pairs of 64-bit floats.</summary>
internal static class RdaReader
{
    /// <summary>A scanner tunes to the water in the body, which is here at 37 °C.</summary>
    public const double WaterPpm = 4.7;

    private static ReadOnlySpan<byte> End => ">>> End of header <<<"u8;

    public static bool Recognises(InputFile file) => file.Content.Span.StartsWith(">>> Begin of header <<<"u8);

    public static Fid Read(InputFile file)
    {
        var bytes = file.Content.Span;
        var end = bytes.IndexOf(End) is >= 0 and var found
            ? found
            : throw new InputException(file.Path, "the header has no end. The file is cut short.");
        var header = new NamedValues(file.Path, Encoding.Latin1.GetString(bytes[..end]), ':');
        var data = bytes[(end + End.Length)..];
        data = data[
            (
                data.StartsWith("\r\n"u8) ? 2
                : data.StartsWith("\n"u8) ? 1
                : 0
            )..
        ];

        var voxels = Enumerable.Range(0, 3).Aggregate(1.0, (product, axis) => product * (header.Number($"CSIMatrixSize[{axis}]") ?? 1));
        if (voxels > 1)
        {
            throw new InputException(file.Path, $"the file holds an image of {voxels} voxels. Export one voxel.");
        }

        var points = header.Required("VectorSize");
        if (points < 1 || points * 2 * sizeof(double) > data.Length)
        {
            throw new InputException(
                file.Path,
                $"VectorSize says {points} points, but {data.Length / 16} follow the header. The file is cut short."
            );
        }

        var (real, imaginary) = SpectrumParts.Unzip(SpectrumParts.Doubles(data[..((int)points * 2 * sizeof(double))], bigEndian: false));
        var nucleus = SpectrumParts.Nucleus(header.Text("Nucleus"));
        return SpectrumParts.Fid(file.Path, real, imaginary, header.Required("DwellTime") / 1e6, header.Required("MRFrequency")) with
        {
            CentrePpm = nucleus is null or "1H" ? WaterPpm : 0,
            Referencing = nucleus is null or "1H" ? Referencing.Set : Referencing.Unknown,
            IsReversed = true,
            Conditions = new()
            {
                Nucleus = nucleus,
                Scans = SpectrumParts.Scans(header.Number("NumberOfAverages")),
                RepetitionTime = header.Number("TR") / 1e3,
                FlipDegrees = header.Number("FlipAngle"),
            },
        };
    }
}
