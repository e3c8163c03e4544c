using System.Text.RegularExpressions;
using Nmr.Edge.Formats.Magritek;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>Tables of spectra (shifts down the first column, or along the header) and of FIDs (time, real, imaginary).</summary>
internal static partial class SpectrumTableReader
{
    /// <summary>With fewer numbered columns, the numbers are likelier to name samples than shifts.</summary>
    private const int FewestShiftsInHeader = 32;

    public static IReadOnlyList<Signal> Read(InputFile file, SpectrumReadOptions options)
    {
        var table = DataTable.Read(file, new TableOptions { DecimalComma = options.DecimalComma, Sheet = options.Sheet });
        if (table.Columns < 2)
        {
            throw new InputException(file.Path, "the table has one column. A spectrum needs its shifts in ppm, then its values.");
        }

        var shifts = Enumerable.Range(0, table.Columns).Where(column => table.HeaderNumber(column) is not null).ToList();
        var axis = Enumerable
            .Range(0, Math.Min(table.Columns, 4))
            .Where(column => Says(table, column, "ppm") && !shifts.Contains(column))
            .Cast<int?>()
            .FirstOrDefault();
        var inColumns = axis is not null || (options.ExpectsColumns && table.HoldsNumbers(0));
        if (!inColumns && shifts.Count >= FewestShiftsInHeader && shifts.Count > table.Rows)
        {
            return Rows(table, shifts);
        }

        return axis is null && TimeColumn(table, options) is { } time
            ? Fids(file, table, time, options)
            : Columns(table, axis ?? table.Find("ppm", "shift", "chemical shift") ?? 0, options);
    }

    /// <summary>Null for a table of spectra.</summary>
    private static int? TimeColumn(DataTable table, SpectrumReadOptions options)
    {
        List<ColumnRole> roles = [.. Enumerable.Range(0, table.Columns).Select(column => Role(table, column))];
        var named = roles.IndexOf(ColumnRole.Time);
        var looksLikeFid = table is { Header: null, Columns: 3 } && table.Number(0, 0) == 0 && table.Number(table.Rows - 1, 0) > 0;
        return named == 0 || (named > 0 && roles.Contains(ColumnRole.Imaginary) && !SaysHertz(table, 0)) ? named
            : (looksLikeFid && !options.ExpectsColumns) || options.TimeUnitsPerSecond is not null ? 0
            : null;
    }

    private static List<Signal> Fids(InputFile file, DataTable table, int time, SpectrumReadOptions options)
    {
        if (table.Columns < 3 || table.Rows < 2)
        {
            throw new InputException(
                file.Path,
                "the first column is time, but an FID needs rows of time, real and imaginary. For a decay, use fit."
            );
        }

        var (parts, times) = (FidColumns.Of(table, time), table.Numbers(time));
        var step = (times[^1] - times[0]) / (times.Length - 1);
        for (var row = 1; row < times.Length; row++)
        {
            // Rounding moves a time by less than this, and a lost row by more.
            if (!(Math.Abs(times[row] - times[row - 1] - step) < 0.6 * step + 1e-5 * times[row]))
            {
                throw table.Error(row, "the times do not rise in even steps, as an FID's must.");
            }
        }

        var perSecond = options.TimeUnitsPerSecond ?? table.UnitsPerSecond(time);
        var parameters = perSecond is null ? MagritekReader.ParametersBeside(file) : null;
        return [.. parts.Select(part => ToFid(table.Numbers(part.Real), table.Numbers(part.Imaginary)) with { Name = part.Name })];

        Fid ToFid(double[] real, double[] imaginary) =>
            parameters is null
                ? Unreferenced(file, real, imaginary, step, perSecond, options)
                : MagritekReader.ToFid(file.Path, parameters, real, imaginary, options);
    }

    private static Fid Unreferenced(
        InputFile file,
        double[] real,
        double[] imaginary,
        double step,
        double? perSecond,
        SpectrumReadOptions options
    )
    {
        var megahertz = options.Megahertz
            ?? throw new InputException(
                file.Path,
                "the table looks like an FID (time, real, imaginary), and does not say the spectrometer's frequency. "
                    + "Give it in MHz with --frequency. If it holds spectra, head the first column \"ppm\"."
            );
        return SpectrumParts.Fid(file.Path, real, imaginary, step / (perSecond ?? 1), megahertz) with
        {
            Referencing = Referencing.Unknown,
            Flags = perSecond is null
                ? [Flag.Warning("time-unit-assumed", "The times name no unit and were taken as seconds. See --time-unit.")]
                : [],
        };
    }

    private static List<Signal> Columns(DataTable table, int axis, SpectrumReadOptions options)
    {
        var perPpm = UnitsPerPpm(table, axis, options);
        double[] ppm = [.. table.Numbers(axis).Select(x => x / perPpm)];
        if (SpectrumParts.FirstOutOfOrder(ppm) is { } row)
        {
            throw table.Error(row, "the shifts must rise, or fall, from each row to the next. Remove repeated rows and sort the table.");
        }

        // Exports put a row number, or the same axis in hertz, beside the shifts.
        var columns = Enumerable
            .Range(0, table.Columns)
            .Where(column => column != axis && table.HoldsNumbers(column) && !IsOtherAxis(column))
            .ToList();
        if (
            columns is [var real, var imaginary, ..]
            && columns.Count <= 3
            && Role(table, imaginary) == ColumnRole.Imaginary
            && (Role(table, real) == ColumnRole.Real || Says(table, imaginary, "imag"))
        )
        {
            return [Of(real, table.Numbers(imaginary))];
        }

        return columns.Count == 0
            ? throw table.TooFewNumbers("the table has shifts but no column of values.")
            : [.. columns.Select(column => Of(column, []) with { Name = columns.Count > 1 ? table.NameOf(column) : null })];

        Spectrum Of(int column, double[] imaginaryPart) =>
            SpectrumParts.Spectrum(table.Source, [.. ppm], table.Numbers(column), imaginaryPart) with
            {
                Column =
                    perPpm == 1
                        ? new(table.NameOf(column), table.Header?[axis] is { Length: > 0 } name ? name : "ppm", Rises: ppm[^1] > ppm[0])
                        : null,
            };

        bool IsOtherAxis(int column) =>
            (column < axis && (Role(table, column) == ColumnRole.Counter || table.Header?[column] == ""))
            || (SaysHertz(table, column) && SpectrumParts.FirstOutOfOrder(table.Numbers(column)) is null);
    }

    private static double UnitsPerPpm(DataTable table, int axis, SpectrumReadOptions options)
    {
        if (Says(table, axis, "ppm") || !SaysHertz(table, axis))
        {
            return 1;
        }

        // Such a column may hold offsets or whole frequencies, and "mhz" may be milli or mega.
        if (OtherMultiple().IsMatch(table.NameOf(axis)))
        {
            throw new InputException(
                table.Source,
                $"I cannot turn {InputException.Quote(table.NameOf(axis))} into shifts. Give them in ppm, Hz or kHz."
            );
        }

        var hertz = options.Megahertz
            ?? throw new InputException(table.Source, "the first column is in hertz. Give the spectrometer's frequency with --frequency.");
        return Says(table, axis, "khz") || Says(table, axis, "kilohertz") ? hertz / 1000 : hertz;
    }

    private static List<Signal> Rows(DataTable table, List<int> shifts)
    {
        double[] ppm = [.. shifts.Select(column => table.HeaderNumber(column).GetValueOrDefault())];
        return
        [
            .. Enumerable
                .Range(0, table.Rows)
                .Select(row =>
                    SpectrumParts.Spectrum(table.Source, [.. ppm], [.. shifts.Select(column => table.Number(row, column))], []) with
                    {
                        Name = shifts[0] > 0 ? table.Text(row, 0) : $"row {row + 1}",
                    }
                ),
        ];
    }

    private static ColumnRole Role(DataTable table, int column) => ColumnName.Parse(table.Header?[column] ?? "").Role;

    private static bool SaysHertz(DataTable table, int column) => Says(table, column, "hz") || Says(table, column, "hertz");

    private static bool Says(DataTable table, int column, string word) =>
        table.Header?[column].Contains(word, StringComparison.OrdinalIgnoreCase) == true;

    /// <summary>After a number, as in "Hz at 60 MHz", it names the spectrometer.</summary>
    [GeneratedRegex(@"(?<![0-9][\s_]*)(?:[mg]hz|(?:mega|milli)hertz)", RegexOptions.IgnoreCase)]
    private static partial Regex OtherMultiple();
}
