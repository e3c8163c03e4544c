using Nmr.Edge.Formats.Siemens;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Jmrui;

/// <summary>jMRUI's text export: a header, then for each signal rows of its FID and its spectrum. The FID is read.</summary>
/// <remarks>Written from descriptions of the format, with no real file to check the frequency sense against.</remarks>
internal static class JmruiReader
{
    private const string DataMark = "Signal and FFT";

    public static bool Recognises(InputFile file) =>
        new InputFile(file.Path, file.Content[..Math.Min(file.Content.Length, 256)])
            .Text.TrimStart()
            .StartsWith("jMRUI Data Textfile", StringComparison.OrdinalIgnoreCase);

    public static IReadOnlyList<Signal> Read(InputFile file)
    {
        var lines = file.Text.Split('\n', StringSplitOptions.TrimEntries);
        var start = Array.FindIndex(lines, line => line.StartsWith(DataMark, StringComparison.OrdinalIgnoreCase));
        if (start < 0)
        {
            throw new InputException(file.Path, $"the line \"{DataMark}\" is missing. The file is cut short.");
        }

        var header = new NamedValues(file.Path, string.Join('\n', lines[..start]), ':');
        List<double> values = [];
        for (var i = start + 1; i < lines.Length; i++)
        {
            if (lines[i].Length > 0 && !lines[i].StartsWith("sig", StringComparison.OrdinalIgnoreCase))
            {
                values.AddRange(
                    lines[i].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is [var first, var second, ..]
                    && NumberText.TryParse(first, first.Contains(','), out var real)
                    && NumberText.TryParse(second, second.Contains(','), out var imaginary)
                        ? [real, imaginary]
                        : throw new InputException(
                            file.Path,
                            i + 1,
                            $"{InputException.Quote(lines[i])} is not a real and an imaginary value."
                        )
                );
            }
        }

        var (points, count) = (header.Required("PointsInDataset"), header.Number("DatasetsInFile") ?? 1);
        if (points < 1 || count < 1 || !double.IsInteger(points) || 2 * points * count != values.Count)
        {
            throw new InputException(
                file.Path,
                $"the header says {count} signals of {points} points, but there are {values.Count / 2} rows."
            );
        }

        return
        [
            .. values
                .Chunk(2 * (int)points)
                .Select((pairs, index) => ToFid(file, header, pairs) with { Name = count > 1 ? $"signal {index + 1}" : null }),
        ];
    }

    private static Fid ToFid(InputFile file, NamedValues header, double[] pairs)
    {
        var (real, imaginary) = SpectrumParts.Unzip(pairs);
        var nucleus = SpectrumParts.Nucleus(header.Text("TypeOfNucleus"));
        return SpectrumParts.Fid(
            file.Path,
            real,
            imaginary,
            header.Required("SamplingInterval") / 1e3,
            header.Required("TransmitterFrequency") / 1e6
        ) with
        {
            CentrePpm = nucleus is null or "1H" ? RdaReader.WaterPpm : 0,
            Conditions = new() { Nucleus = nucleus },
        };
    }
}
