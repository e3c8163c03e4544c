using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>A table for people: a line for the whole distribution, then one for each peak and band.</summary>
internal sealed class TableDistributionPrinter(TextWriter output) : RowPrinter<RelaxationDistribution>
{
    private readonly AlignedTable _table = new("File", "Part", "Log mean (95 %)", "Amount (95 %)", "Alpha", "Flags");

    public override bool Streams => false;

    public override void Add(Row<RelaxationDistribution> row)
    {
        var found = row.Result;
        var alpha = found.Alpha?.ToString("G3", CultureInfo.InvariantCulture) ?? "";
        _table.Add([row.Name, "total", Times(found.LogMean, found.Map?.T1LogMean), $"{found.Total}", alpha, _table.Note(found.Flags)]);
        foreach (var (index, peak) in found.Peaks.Index())
        {
            AddPart($"peak {index + 1}", Times(peak.Time, peak.T1), Percent(peak.Fraction));
        }

        foreach (var band in found.Bands)
        {
            var (from, to) = (Duration.Format(band.From ?? 0), Duration.Format(band.To ?? 0));
            AddPart(
                band.From is null ? $"under {to}"
                    : band.To is null ? $"over {from}"
                    : $"{from} to {to}",
                "",
                Percent(band.Fraction)
            );
        }

        AddPart("offset", "", found.Offset);
        AddPart("inversion", "", found.InversionEfficiency is { } efficiency ? Percent(efficiency) : null);

        string Times(Quantity? time, Quantity? t1) =>
            time is null ? ""
            : t1 is null ? $"{found.Model.TimeName()} {time}"
            : $"T1 {t1}, T2 {time}";
    }

    public override void Finish() => _table.Print(output);

    private static Quantity Percent(Quantity share) => new(100 * share.Value, 100 * share.U, 100 * share.U95, "%");

    private void AddPart(string name, string times, Quantity? amount)
    {
        if (amount is not null)
        {
            _table.Add(["", name, times, $"{amount}", "", ""]);
        }
    }
}
