using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Spectra;

/// <summary>The spectra to be filtered, all on one axis, with what is needed to write them back in the table's own order.</summary>
internal sealed record DenoiseInput(string AxisName, bool Rises, IReadOnlyList<Spectrum> Spectra)
{
    /// <summary>A table of ppm and spectra as it stands. An FID is processed first, and hertz become ppm.</summary>
    public static DenoiseInput Read(string path, SpectrumReadOptions options)
    {
        var file = Directory.Exists(path) ? null : InputFile.Load(path);
        var table =
            file is null || SpectrumFiles.IsInstrumentFile(file)
                ? null
                : DataTable.Read(file, new() { DecimalComma = options.DecimalComma, Sheet = options.Sheet });
        var input =
            table is not null && AxisOf(table) is var axis && table.HoldsNumbers(axis) && SpectrumFiles.MayHoldShifts(table, axis)
                ? FromColumns(table, axis)
                : FromSignals(path, file is null ? SpectrumFiles.Read(path, options) : SpectrumFiles.Read(file, options));
        return input.Spectra[0].Ppm.Length is var points && points < Denoising.FewestPoints
            ? throw new InputException(path, $"there are {points} points, and a filter needs at least {Denoising.FewestPoints}.")
            : input;
    }

    public void Save(string path, IEnumerable<ReadOnlyMemory<double>> filtered) =>
        CsvWriter.Save(
            path,
            [
                (AxisName, InOrder(Spectra[0].Ppm, Rises)),
                .. Spectra.Zip(filtered, (spectrum, values) => (spectrum.Name!, InOrder(values, Rises))),
            ]
        );

    private static int AxisOf(DataTable table) => table.Find("ppm", "shift", "chemical shift") ?? 0;

    private static DenoiseInput FromColumns(DataTable table, int shifts)
    {
        // Data frames are saved with their row numbers in front, under no name.
        var columns = Enumerable
            .Range(0, table.Columns)
            .Where(column => column != shifts && table.HoldsNumbers(column) && !(column < shifts && table.Header?[column] == ""))
            .ToList();
        if (columns.Count == 0)
        {
            throw table.TooFewNumbers("the table has one column of numbers. It needs the shifts in ppm, then a column for each spectrum.");
        }

        var ppm = Numbers(shifts);
        var rises = ppm[^1] > ppm[0];
        for (var row = 1; row < ppm.Length; row++)
        {
            if (rises ? ppm[row] <= ppm[row - 1] : ppm[row] >= ppm[row - 1])
            {
                throw table.Error(
                    row,
                    "the shifts must rise, or fall, from each row to the next. Remove repeated rows and sort the table."
                );
            }
        }

        var axis = InOrder(ppm, rises);
        return new(
            table.Header?[shifts] is { Length: > 0 } name ? name : "ppm",
            rises,
            [.. columns.Select(column => new Spectrum(axis, InOrder(Numbers(column), rises)) { Name = table.NameOf(column) })]
        );

        double[] Numbers(int column) =>
            table.Numbers(column) is var numbers && Array.FindIndex(numbers, number => Math.Abs(number) > 1e100) is >= 0 and var row
                ? throw table.Error(row, $"{numbers[row]:G3} is no value that an instrument records.")
                : numbers;
    }

    private static DenoiseInput FromSignals(string path, IReadOnlyList<Signal> signals)
    {
        var options = new SpectrumOptions { FindStandard = signals.Count == 1 };
        List<Spectrum> spectra =
        [
            .. signals.Select(signal =>
                (signal as Spectrum ?? SpectrumAnalysis.ToSpectrum(signal, options)) with
                {
                    Name = signal.Name ?? "intensity",
                }
            ),
        ];
        return spectra.All(spectrum => spectrum.Ppm.Span.SequenceEqual(spectra[0].Ppm.Span))
            ? new("ppm", Rises: false, spectra)
            : throw new InputException(path, "the spectra have different axes, so one table cannot hold them.");
    }

    private static ReadOnlyMemory<double> InOrder(ReadOnlyMemory<double> values, bool reverse) =>
        reverse ? values.ToArray().Reverse().ToArray() : values;
}
