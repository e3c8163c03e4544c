using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>Reads JCAMP-DX mass spectra: single, linked, in pages, or as repeated scans.</summary>
internal static class JcampMassReader
{
    private static readonly string[] Tables = ["PEAKTABLE", "XYDATA", "DATATABLE", "XYPOINTS"];

    private static readonly (string Label, string Key)[] Properties =
    [
        ("MOLFORM", "Formula"),
        ("MW", "MW"),
        ("CAS REGISTRY NO", "CAS#"),
        ("ORIGIN", "Authors"),
        ("OWNER", "Copyright"),
    ];

    private static readonly (string Label, string Key)[] Conditions =
    [
        ("TITLE", RunConditions.Title),
        ("SPECTROMETER/DATA SYSTEM", RunConditions.Instrument),
        (".IONIZATION MODE", "ionization"),
        (".INLET", "inlet"),
        ("ORIGIN", "dataset_origin"),
    ];

    public static bool HoldsMassSpectra(InputFile file) => JcampFile.Parse(file).Any(IsMassBlock);

    public static MassRun Read(InputFile file)
    {
        var blocks = JcampFile.Parse(file);
        List<MassSpectrum> spectra = [];
        List<Chromatogram> traces = [];
        var points = 0L;
        foreach (var block in blocks.Where(IsMassBlock))
        {
            var parts =
                block.Pages is [_, ..] pages ? pages
                : block.SplitAt("SCAN_NUMBER") is [_, ..] scans ? scans
                : block.SplitAt("RETENTION_TIME") is [_, _, ..] timed ? timed
                : [block];
            var header = new JcampBlock(block.Source, [.. block.Records.DistinctBy(record => record.Label)]);
            foreach (var part in parts.Where(part => Tables.Any(label => part.Find(label) is not null)))
            {
                var (x, y) = Points(header, part);
                InputLimits.Require(file.Path, points += x.Length, InputLimits.Points, "points");
                if (Duration.UnitsPerSecond(header.Text("XUNITS") ?? header.Attribute("UNITS", "X") ?? "") is { } perSecond)
                {
                    traces.Add(new Chromatogram(Array.ConvertAll(x, time => time / perSecond), y) { Name = header.Text("TITLE") });
                    continue;
                }

                spectra.Add(
                    new MassSpectrum(x, y)
                    {
                        Name = parts.Count == 1 ? header.Text("TITLE") : null,
                        Time = Time(header, part),
                        IsProfile = header.Keyword("DATA TYPE").StartsWith("CONTINUOUS", StringComparison.Ordinal),
                        Properties = Describe(header, Properties),
                    }
                );
            }
        }

        return spectra.Count + traces.Count > 0
            ? new MassRun(spectra)
            {
                Chromatograms = traces,
                Conditions = Describe(blocks[0], Conditions),
                Flags = spectra.Count == 0 ? [MassFileFlags.AxisIsTime] : [],
            }
            : throw new InputException(
                file.Path,
                blocks.Any(IsMassBlock)
                || blocks.Select(block => block.Text("DATA TYPE")).LastOrDefault(type => type is not null) is not { } type
                    ? "the JCAMP-DX file has no table of a mass spectrum. It may be cut short."
                    : $"this JCAMP-DX file holds {InputException.Quote(type)}, not a mass spectrum."
            );
    }

    private static bool IsMassBlock(JcampBlock block) =>
        block.Keyword("DATA TYPE") is var type
        && (type.Contains("MASS") || type is "MS" or "GCMS" or "LCMS" || block.Keyword("XUNITS") == "MZ");

    private static (double[] X, double[] Y) Points(JcampBlock header, JcampBlock part)
    {
        var table = Tables.Select(part.Find).First(record => record is not null)!;
        double[] x,
            y;
        if (JcampTable.IsEvenlySpaced(table))
        {
            y = JcampTable.Ordinates(table);
            var (first, last) = (
                header.AttributeNumber("FIRST", "X") ?? header.Required("FIRSTX"),
                header.AttributeNumber("LAST", "X") ?? header.Required("LASTX")
            );
            var step = (last - first) / Math.Max(1, y.Length - 1);
            x = [.. y.Select((_, i) => first + i * step)];
        }
        else
        {
            (x, y) = JcampTable.Pairs(table);
            Scale(x, "X");
        }

        Scale(y, "Y");
        return part.Advisory("NPOINTS") is { } declared && declared > y.Length
            ? throw table.Error($"the table has {y.Length} of the {declared} points that ##NPOINTS declares. The file may be cut short.")
            : (x, y);

        void Scale(double[] numbers, string symbol)
        {
            var factor = part.Number($"{symbol}FACTOR")
                ?? header.AttributeNumber("FACTOR", symbol)
                ?? header.Number($"{symbol}FACTOR")
                ?? 1;
            for (var i = 0; i < numbers.Length; i++)
            {
                numbers[i] *= factor;
            }
        }
    }

    /// <summary>A page's variable counts only where its unit is one of time: it may be an energy or a scan's number.</summary>
    private static double? Time(JcampBlock header, JcampBlock part) =>
        part.Text("PAGE")?.Split('=', StringSplitOptions.TrimEntries) is [var symbol, var text]
        && Duration.UnitsPerSecond(header.Attribute("UNITS", symbol) ?? (symbol == "T" ? "s" : "")) is { } perSecond
        && NumberText.TryParse(text, decimalComma: false, out var time)
            ? time / perSecond
            : part.Advisory("RETENTION_TIME") ?? part.Advisory(".RETENTION TIME");

    private static Dictionary<string, string> Describe(JcampBlock block, (string Label, string Key)[] names) =>
        names
            .Where(name => block.Text(name.Label) is not null)
            .ToDictionary(name => name.Key, name => block.Text(name.Label)!, StringComparer.OrdinalIgnoreCase);
}
