using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Formats.GeoSpec;
using Nmr.Edge.Formats.Minispec;
using Nmr.Edge.Formats.Ntnmr;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Formats.Tecmag;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>Reads decays and recoveries. The content decides the format, whatever the file is called.</summary>
public static class RelaxationFiles
{
    private static readonly string[] NotData =
    [
        ".par",
        ".tmp",
        ".part",
        ".partial",
        ".crdownload",
        ".filepart",
        ".swp",
        "~",
        "thumbs.db",
        "desktop.ini",
    ];

    /// <returns>One signal, or with <see cref="ReadOptions.Curves"/> one for each column.</returns>
    /// <exception cref="InputException">The file is damaged, ambiguous, or in no known format.</exception>
    public static IReadOnlyList<EchoTrain> Read(InputFile file, ReadOptions options)
    {
        if (TecmagReader.Recognises(file))
        {
            return [TecmagReader.Read(file, options)];
        }

        RefuseUnlessText(file);
        var table = TableReader.Read(file, options.DecimalComma);
        return
            (GeoSpecReader.TryRead(table, options) ?? NtnmrReader.TryRead(table, options) ?? MinispecReader.TryRead(table, options))
                is { } train
            ? [train]
            : DelimitedReader.Read(table, options);
    }

    /// <summary>False for what a folder holds besides measurements: hidden files, downloads in progress and parameter files.</summary>
    public static bool MayBeData(string path) =>
        Path.GetFileName(path) is var name
        && !name.StartsWith('.')
        && !name.StartsWith('~')
        && !NotData.Any(ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    private static void RefuseUnlessText(InputFile file)
    {
        var problem = file.Content.Span switch
        {
            var bytes when bytes.StartsWith("SORP"u8) => "this is a Prospa binary file, which I cannot read. Export it as text.",
            var bytes when bytes.StartsWith("PK\u0003\u0004"u8) => "this is a spreadsheet or a zip archive. Save the sheet as CSV.",
            _ when string.IsNullOrWhiteSpace(file.Text) => "the file is empty.",
            _ when file.Text.Contains('\0') =>
                "the file is binary, in no format I know. I read Tecmag .tnt, NTNMR, minispec, GeoSpec and delimited text.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(file.Path, problem);
        }
    }
}
