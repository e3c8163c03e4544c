using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Spectra;

/// <summary>Signals as CSV: the axis, then the values of each.</summary>
internal static class SignalCsv
{
    /// <param name="signals">Of one kind, and on one axis.</param>
    public static void Save(string path, IReadOnlyList<Signal> signals)
    {
        var parts = signals.Select(PartsOf).ToList();
        if (parts.Any(part => !part.Axis.Span.SequenceEqual(parts[0].Axis.Span)))
        {
            throw new InputException(path, "the signals have different axes, so one table cannot hold them.");
        }

        List<(string, ReadOnlyMemory<double>)> columns = [(signals[0] is Spectrum ? "ppm" : "time_s", parts[0].Axis)];
        foreach (var (signal, (_, real, imaginary)) in signals.Zip(parts))
        {
            var name = signals.Count > 1 ? signal.Name : null;
            if (imaginary.IsEmpty)
            {
                columns.Add((name ?? "intensity", real));
            }
            else
            {
                columns.AddRange(($"{name} real".TrimStart(), real), ($"{name} imaginary".TrimStart(), imaginary));
            }
        }

        CsvWriter.Save(path, columns);
    }

    private static (ReadOnlyMemory<double> Axis, ReadOnlyMemory<double> Real, ReadOnlyMemory<double> Imaginary) PartsOf(Signal signal) =>
        signal switch
        {
            Spectrum spectrum => (spectrum.Ppm, spectrum.Real, spectrum.Imaginary),
            Fid fid => (Enumerable.Range(0, fid.Real.Length).Select(point => point * fid.DwellTime).ToArray(), fid.Real, fid.Imaginary),
            EchoTrain train => (
                train.Times.ToArray().SelectMany(time => Enumerable.Repeat(time, train.PointsPerWindow)).ToArray(),
                train.Real,
                train.Imaginary
            ),
            _ => throw new ArgumentException("This kind of signal is no table.", nameof(signal)),
        };
}
