using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Fitting;

/// <summary>A table for people, one line a component, with each flag explained under it.</summary>
internal sealed class TableFitPrinter(TextWriter output, RelaxationModel model) : FitPrinter
{
    private readonly List<string[]> _lines =
    [
        ["File", "Points", $"{model.TimeName()} (95 %)", "Amplitude (95 %)", "Share", "R²", "Flags"],
    ];
    private readonly Dictionary<string, Flag> _flags = [];

    public override bool Streams => false;

    public override void Add(FitRow row)
    {
        var fit = row.Fit;
        List<string[]> parts =
        [
            .. fit.Components.Select(part =>
                new[] { part.Time.ToString(), part.Amplitude.ToString(), Share(part.Amplitude.Value / fit.Amplitude?.Value) }
            ),
            .. fit.Offset is { } offset
                ?
                [
                    ["offset", offset.ToString(), ""],
                ]
                : Array.Empty<string[]>(),
        ];
        var flags = (fit.IsValid ? "" : "INVALID: ") + string.Join(", ", fit.Flags.Select(flag => flag.Name));
        var r2 = fit.R2?.ToString("F5", CultureInfo.InvariantCulture) ?? "";
        _lines.Add([Terminal.Plain(row.Name), $"{fit.Curve.Times.Length}", .. parts.FirstOrDefault(["", "", ""]), r2, flags]);
        _lines.AddRange(parts.Skip(1).Select(part => (string[])["", "", .. part, "", ""]));
        foreach (var flag in fit.Flags)
        {
            _flags.TryAdd(flag.Name, flag);
        }
    }

    public override void Finish()
    {
        if (_lines.Count == 1)
        {
            return;
        }

        var widths = Enumerable.Range(0, _lines[0].Length).Select(column => _lines.Max(line => line[column].Length)).ToArray();
        foreach (var line in _lines)
        {
            output.WriteLine(string.Join("  ", line.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }

        foreach (var (index, flag) in _flags.Values.Index())
        {
            output.WriteLine($"{(index == 0 ? "\n" : "")}{flag.Name}: {flag.Message}");
        }
    }

    private static string Share(double? fraction) => string.Create(CultureInfo.InvariantCulture, $"{100 * fraction:F1} %");
}
