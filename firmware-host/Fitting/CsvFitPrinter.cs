using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Fitting;

/// <summary>One header row, then one row a curve. The columns are the same whatever the count of components.</summary>
internal sealed class CsvFitPrinter : FitPrinter
{
    private readonly TextWriter _output;
    private readonly List<(string Name, Func<FitRow, string> Cell)> _columns =
    [
        ("file", row => Text(row.File)),
        ("curve", row => Text(row.Curve ?? "")),
        ("model", row => row.Fit.Model.Name()),
        ("points", row => Number(row.Fit.Curve.Times.Length)),
        ("components", row => Number(row.Fit.Components.Count)),
        .. Enumerable
            .Range(1, 3)
            .SelectMany(n =>
                (IEnumerable<(string, Func<FitRow, string>)>)
                    [
                        .. Columns($"time_{n}", "_s", fit => fit.Components.ElementAtOrDefault(n - 1)?.Time),
                        .. Columns($"amplitude_{n}", "", fit => fit.Components.ElementAtOrDefault(n - 1)?.Amplitude),
                    ]
            ),
        .. Columns("offset", "", fit => fit.Offset),
        ("rss", row => Number(row.Fit.Rss)),
        ("r2", row => Number(row.Fit.R2)),
        ("snr", row => Number(row.Fit.SignalToNoise)),
        ("valid", row => row.Fit.IsValid ? "true" : "false"),
        ("flags", row => string.Join(' ', row.Fit.Flags.Select(flag => flag.Name))),
    ];

    public CsvFitPrinter(TextWriter output, bool timing)
    {
        _output = output;
        if (timing)
        {
            _columns.Add(("elapsed_us", row => Number(Math.Round(row.ElapsedMicroseconds, 2))));
        }

        output.WriteLine(string.Join(',', _columns.Select(column => column.Name)));
    }

    public override void Add(FitRow row) => _output.WriteLine(string.Join(',', _columns.Select(column => column.Cell(row))));

    private static (string, Func<FitRow, string>)[] Columns(string name, string unit, Func<RelaxationFit, Quantity?> pick) =>
        [
            ($"{name}{unit}", row => Number(pick(row.Fit)?.Value)),
            ($"{name}_u{unit}", row => Number(pick(row.Fit)?.U)),
            ($"{name}_u95{unit}", row => Number(pick(row.Fit)?.U95)),
        ];

    private static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : "";

    /// <summary>A leading apostrophe keeps a spreadsheet from running a name as a formula.</summary>
    private static string Text(string text)
    {
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return text.Any(c => c is ',' or ';' or '"' || char.IsControl(c)) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
