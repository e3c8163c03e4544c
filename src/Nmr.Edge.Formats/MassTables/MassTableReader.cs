using System.Text.RegularExpressions;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.MassTables;

/// <summary>Reads a table as spectra, traces or a run. Its header decides which.</summary>
internal static partial class MassTableReader
{
    private static readonly string[] MassNames =
    [
        "m/z",
        "mass",
        "masses",
        "m/e",
        "m/q",
        "amu",
        "massa",
        "masse",
        "mass to charge",
        "mz values",
    ];
    private static readonly string[] TimeNames =
    [
        "time",
        "retention time",
        "rt",
        "ret time",
        "r time",
        "t",
        "tempo",
        "minutes",
        "seconds",
        "min",
        "scan time",
    ];
    private static readonly string[] IntensityNames =
    [
        "intensity",
        "abundance",
        "int",
        "counts",
        "signal",
        "intensidade",
        "height",
        "absolute intensity",
    ];

    public static bool NamesMasses(string head) => MassHeading().IsMatch(head);

    public static MassRun Read(InputFile file, MassReadOptions options)
    {
        var table = DataTable.Read(file, new TableOptions { DecimalComma = options.DecimalComma, Sheet = options.Sheet });
        List<int> numeric = [.. Enumerable.Range(0, table.Columns).Where(table.HoldsNumbers)];
        var mass = table.Find(MassNames);
        var time = table.Find(TimeNames)
            ?? numeric
                .Take(2)
                .Where(column => column != mass && table.HeaderNumber(column) is null && table.UnitsPerSecond(column) is not null)
                .Cast<int?>()
                .FirstOrDefault();
        var scan = table.Find("scan", "scan number", "spectrum");
        if (
            mass is { } masses
            && (time ?? scan) is { } key
            && numeric.Except([masses, key, scan ?? key]).Cast<int?>().FirstOrDefault() is { } other
        )
        {
            return Points(
                table,
                scan ?? key,
                masses,
                table.Find(IntensityNames) ?? other,
                time is { } column ? Times(table, column, options) : default
            );
        }

        if (mass is null && table.Columns > 2 && Enumerable.Range(1, table.Columns - 1).All(column => table.HeaderNumber(column) > 0))
        {
            return Rows(table, time == 0 ? Times(table, 0, options) : default);
        }

        var axis = mass ?? time ?? numeric.FirstOrDefault();
        List<int> signals = options.Column is { } asked
            ? [table.Column(asked)]
            : [.. numeric.Where(column => column != axis && (column != scan || numeric.Count == 2))];
        if (signals.Count == 0)
        {
            throw new InputException(file.Path, "the table needs two columns of numbers or more: m/z or time, then the intensities.");
        }

        InputLimits.Require(file.Path, (long)signals.Count * table.Rows, InputLimits.Points, "points");
        if (mass is null && (time is not null || options.BareTableIsTrace))
        {
            var (times, flags) = Times(table, axis, options);
            return new MassRun([])
            {
                Chromatograms =
                [
                    .. signals.Select(column => new Chromatogram(times, table.Numbers(column)) { Name = table.NameOf(column) }),
                ],
                Flags = flags,
            };
        }

        // A peak list often repeats its intensities as a percentage, which is no second spectrum.
        if (signals is [var first, var last] && IsRelative(last) && !IsRelative(first))
        {
            signals.RemoveAt(1);
        }

        var places = table.Numbers(axis);
        var isProfile = IsFinelySampled(places, options.AxisIsControl);
        return new MassRun([
            .. signals.Select(column => new MassSpectrum(places, table.Numbers(column))
            {
                Name = signals.Count > 1 ? table.NameOf(column) : null,
                IsProfile = isProfile,
            }),
        ]);

        bool IsRelative(int column) => table.NameOf(column).StartsWith("rel", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>A row a point: the scan or its time, the m/z and the intensity.</summary>
    private static MassRun Points(DataTable table, int key, int massColumn, int intensityColumn, (double[]? Seconds, Flag[]? Flags) times)
    {
        var (masses, intensities) = (table.Numbers(massColumn), table.Numbers(intensityColumn));
        var scans = Enumerable.Range(0, table.Rows).GroupBy(row => table.Text(row, key)).ToList();
        InputLimits.Require(table.Source, scans.Count, MassLimits.Scans, "scans");
        return new MassRun([
            .. scans.Select(rows => new MassSpectrum(
                rows.Select(row => masses[row]).ToArray(),
                rows.Select(row => intensities[row]).ToArray()
            )
            {
                Time = times.Seconds?[rows.First()],
                Name = times.Seconds is null ? rows.Key : null,
            }),
        ])
        {
            Flags = times.Flags ?? [],
        };
    }

    /// <summary>
    /// A row a spectrum, after its time or name, under a header of masses. A mass with no column, or an empty cell, was not visited.
    /// </summary>
    private static MassRun Rows(DataTable table, (double[]? Seconds, Flag[]? Flags) times)
    {
        InputLimits.Require(table.Source, (long)table.Rows * table.Columns, InputLimits.Points, "points");
        InputLimits.Require(table.Source, table.Rows, MassLimits.Scans, "scans");
        double[] masses = [.. Enumerable.Range(1, table.Columns - 1).Select(column => table.HeaderNumber(column) ?? 0)];
        var all = ScanEvent.Listing(masses);
        return new MassRun([.. Enumerable.Range(0, table.Rows).Select(Scan)]) { Flags = times.Flags ?? [] };

        MassSpectrum Scan(int row)
        {
            int[] filled = [.. Enumerable.Range(0, masses.Length).Where(i => !table.IsEmpty(row, i + 1))];
            var visited = filled.Length == masses.Length ? masses : Array.ConvertAll(filled, i => masses[i]);
            return new MassSpectrum(visited, Array.ConvertAll(filled, i => table.Number(row, i + 1)))
            {
                Time = times.Seconds?[row],
                Name = times.Seconds is null ? table.Text(row, 0) : null,
                Event = visited == masses ? all : ScanEvent.Listing(visited),
            };
        }
    }

    private static (double[] Seconds, Flag[] Flags) Times(DataTable table, int column, MassReadOptions options)
    {
        var perSecond = options.TimeUnitsPerSecond
            ?? table.UnitsPerSecond(column)
            ?? Duration.UnitsPerSecond(table.UnitOf(column) ?? table.NameOf(column));
        return (
            Array.ConvertAll(table.Numbers(column), time => time / (perSecond ?? 1)),
            perSecond is null ? [MassFileFlags.TimeUnitAssumed] : []
        );
    }

    /// <summary>Peaks lie a mass unit apart, or irregularly. A profile's points lie closer, at steady steps.</summary>
    private static bool IsFinelySampled(double[] places, bool anyUnit)
    {
        const int moreThanAnyPeakList = 1500;
        double[] steps = [.. places.Zip(places.Skip(1), (first, second) => Math.Abs(second - first))];
        return steps.Length >= 20
            && ((anyUnit && steps.Length > moreThanAnyPeakList) || steps.Count(step => step < 0.3) > 0.8 * steps.Length)
            && steps.Zip(steps.Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) <= 0.35 * pair.First) > 0.8 * steps.Length;
    }

    [GeneratedRegex(@"(^|[,;\t])[ ""]*(?i:m/z|(?-i:mz))[ ""]*[,;\t ]", RegexOptions.Multiline)]
    private static partial Regex MassHeading();
}
