using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.History;

namespace Nmr.Edge.Cli.Operator;

/// <summary>Where <c>export</c> and <c>reprocess</c> write, and in what format.</summary>
internal sealed class ResultOutput
{
    public const string Csv = ResultExport.CsvFormat,
        JsonLines = ResultExport.JsonLinesFormat;

    private static readonly Setting Out = new("out", "FILE", "Write to this .csv or .jsonl file. Default: standard output.");
    private static readonly Setting FormatSetting = new("format", "csv|jsonl", "Default: by the file's extension.");

    private readonly string? _path;

    public ResultOutput(ParseResult flags, SettingValues values)
    {
        _path = values.Path(Out);
        var extension = Path.GetExtension(_path)?.TrimStart('.').ToLowerInvariant();
        if (extension is not (null or "" or Csv or JsonLines or "json" or "ndjson" or "txt"))
        {
            // This also keeps the journal and the methods from being overwritten.
            throw values.Wrong(Out, "must name a .csv or .jsonl file.");
        }

        Format = (values.Text(FormatSetting)?.ToLowerInvariant(), flags.GetValue(Commands.Json)) switch
        {
            (Csv, true) => throw values.Wrong(FormatSetting, "cannot be csv with --json."),
            (Csv, _) => Csv,
            (JsonLines or "json", _) or (null, true) => JsonLines,
            (null, _) => extension switch
            {
                null => null,
                JsonLines or "json" or "ndjson" => JsonLines,
                _ => Csv,
            },
            _ => throw values.Wrong(FormatSetting, "must be csv or jsonl."),
        };
    }

    public static Setting[] All => [Out, FormatSetting];

    /// <summary>Null if nothing asks for one.</summary>
    public string? Format { get; }

    public void Write(IEnumerable<string> lines)
    {
        if (_path is not null)
        {
            OutputFile.WriteText(_path, Copy);
            return;
        }

        using var output = Terminal.OpenOutput();
        Copy(output);

        void Copy(TextWriter writer)
        {
            foreach (var line in lines)
            {
                writer.WriteLine(line);
            }
        }
    }
}
