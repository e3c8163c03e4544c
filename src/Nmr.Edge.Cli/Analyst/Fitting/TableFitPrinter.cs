using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>A table for people, one line a component, with each flag explained under it.</summary>
internal sealed class TableFitPrinter(TextWriter output, RelaxationModel model) : RowPrinter<RelaxationFit>
{
    private readonly AlignedTable _table = new("File", "Points", $"{model.TimeName()} (95 %)", "Amplitude (95 %)", "Share", "R²", "Flags");

    public override bool Streams => false;

    public override void Add(Row<RelaxationFit> row)
    {
        var fit = row.Result;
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
        var r2 = fit.R2?.ToString("F5", CultureInfo.InvariantCulture) ?? "";
        _table.Add([row.Name, $"{fit.Curve.Times.Length}", .. parts.FirstOrDefault(["", "", ""]), r2, _table.Note(fit.Flags)]);
        foreach (var part in parts.Skip(1))
        {
            _table.Add(["", "", .. part, "", ""]);
        }
    }

    public override void Finish() => _table.Print(output);

    private static string Share(double? fraction) => string.Create(CultureInfo.InvariantCulture, $"{100 * fraction:F1} %");
}
