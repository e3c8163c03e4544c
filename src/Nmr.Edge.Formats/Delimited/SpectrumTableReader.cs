using Nmr.Edge.Formats.Magritek;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>Tables of spectra (shifts down the first column, or along the header) and of one FID (time, real, imaginary).</summary>
internal static class SpectrumTableReader
{
    /// <summary>With fewer numbered columns, the numbers are likelier to name samples than shifts.</summary>
    private const int FewestShiftsInHeader = 32;

    public static IReadOnlyList<Signal> Read(InputFile file, SpectrumReadOptions options)
    {
        var table = DataTable.Read(file, new TableOptions { DecimalComma = options.DecimalComma });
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
        if (axis is null && shifts.Count >= FewestShiftsInHeader && shifts.Count > table.Rows)
        {
            return Rows(table, shifts);
        }

        return axis is null && IsFid(table, options) ? [ToFid(file, table, options)] : Columns(table, axis ?? 0, options);
    }

    private static bool IsFid(DataTable table, SpectrumReadOptions options) =>
        options.TimeUnitsPerSecond is not null
        || (
            table.Header is null
                ? table.Columns == 3 && table.Number(0, 0) == 0 && table.Number(table.Rows - 1, 0) > 0
                : Role(table, 0) == ColumnRole.Time
        );

    private static Fid ToFid(InputFile file, DataTable table, SpectrumReadOptions options)
    {
        if (table.Columns < 3 || table.Rows < 2)
        {
            throw new InputException(
                file.Path,
                "the first column is time, but an FID needs rows of time, real and imaginary. For a decay, use fit."
            );
        }

        var swapped = Role(table, 1) == ColumnRole.Imaginary;
        var (times, real, imaginary) = (table.Numbers(0), table.Numbers(swapped ? 2 : 1), table.Numbers(swapped ? 1 : 2));
        var step = (times[^1] - times[0]) / (times.Length - 1);
        for (var row = 1; row < times.Length; row++)
        {
            // Rounding moves a time by less than this, and a lost row by more.
            if (!(Math.Abs(times[row] - times[row - 1] - step) < 0.6 * step + 1e-5 * times[row]))
            {
                throw table.Error(row, "the times do not rise in even steps, as an FID's must.");
            }
        }

        var perSecond = options.TimeUnitsPerSecond ?? table.UnitsPerSecond(0);
        if (perSecond is null && MagritekReader.ParametersBeside(file) is { } parameters)
        {
            return MagritekReader.ToFid(file.Path, parameters, real, imaginary, options);
        }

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
        var perPpm =
            !Says(table, axis, "ppm") && Says(table, axis, "hz")
                ? options.Megahertz
                    ?? throw new InputException(
                        table.Source,
                        "the first column is in hertz. Give the spectrometer's frequency with --frequency."
                    )
                : 1;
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
            return [SpectrumParts.Spectrum(table.Source, ppm, table.Numbers(real), table.Numbers(imaginary))];
        }

        return columns.Count == 0
            ? throw table.TooFewNumbers("the table has shifts but no column of values.")
            :
            [
                .. columns.Select(column =>
                    SpectrumParts.Spectrum(table.Source, [.. ppm], table.Numbers(column), []) with
                    {
                        Name = columns.Count > 1 ? table.NameOf(column) : null,
                    }
                ),
            ];

        bool IsOtherAxis(int column) =>
            (column < axis && Role(table, column) == ColumnRole.Counter)
            || (Says(table, column, "hz") && SpectrumParts.FirstOutOfOrder(table.Numbers(column)) is null);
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

    private static bool Says(DataTable table, int column, string word) =>
        table.Header?[column].Contains(word, StringComparison.OrdinalIgnoreCase) == true;
}
