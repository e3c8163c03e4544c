using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>The spectra to be filtered, all on one axis, with what is needed to write them back in the table's own order.</summary>
internal sealed record DenoiseInput(string AxisName, bool Rises, IReadOnlyList<Spectrum> Spectra)
{
    /// <summary>A table of ppm and spectra as it stands. An FID is processed first, and hertz become ppm.</summary>
    public static DenoiseInput Read(string path, SpectrumReadOptions options)
    {
        var signals = SpectrumFiles.Read(path, options with { ExpectsColumns = true });
        var processing = new SpectrumOptions { FindStandard = signals.Count == 1 };
        List<Spectrum> spectra =
        [
            .. signals
                .Select(signal => (signal.Name, Spectrum: signal as Spectrum ?? SpectrumAnalysis.ToSpectrum(signal, processing)))
                .Select(each => each.Spectrum with { Name = each.Name ?? each.Spectrum.Column?.Name ?? "intensity" }),
        ];
        var first = spectra[0];
        if (!spectra.All(spectrum => spectrum.Ppm.Span.SequenceEqual(first.Ppm.Span)))
        {
            throw new InputException(path, "the spectra have different axes, so one table cannot hold them.");
        }

        return first.Ppm.Length < Denoising.FewestPoints
            ? throw new InputException(path, $"there are {first.Ppm.Length} points, and a filter needs at least {Denoising.FewestPoints}.")
            : new(first.Column?.AxisName ?? "ppm", first.Column?.Rises ?? false, spectra);
    }

    public void Save(string path, IEnumerable<ReadOnlyMemory<double>> filtered) =>
        CsvWriter.Save(
            path,
            [
                (AxisName, InOrder(Spectra[0].Ppm, Rises)),
                .. Spectra.Zip(filtered, (spectrum, values) => (spectrum.Name!, InOrder(values, Rises))),
            ]
        );

    private static ReadOnlyMemory<double> InOrder(ReadOnlyMemory<double> values, bool reverse) =>
        reverse ? values.ToArray().Reverse().ToArray() : values;
}
