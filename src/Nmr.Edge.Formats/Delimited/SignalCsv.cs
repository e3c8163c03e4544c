using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>NMR signals as CSV that the readers of tables read back: the axis, then the values of each.</summary>
public static class SignalCsv
{
    /// <param name="source">Names the signals in an error.</param>
    /// <param name="signals">Decays, FIDs or spectra, of one kind.</param>
    /// <exception cref="InputException">They are not on one axis.</exception>
    public static void Write(TextWriter output, string source, IReadOnlyList<Signal> signals)
    {
        var parts = signals.Select(PartsOf).ToList();
        if (parts.Any(part => !part.Axis.Span.SequenceEqual(parts[0].Axis.Span)))
        {
            throw new InputException(source, "the signals have different axes, so one table cannot hold them.");
        }

        List<(string, ReadOnlyMemory<double>)> columns = [(AxisName(signals[0]), parts[0].Axis)];
        foreach (var (signal, (_, real, imaginary)) in signals.Zip(parts))
        {
            var name = signals.Count > 1 ? signal.Name : null;
            if (imaginary.IsEmpty)
            {
                columns.Add((name ?? (signal is EchoTrain ? "real" : "intensity"), real));
            }
            else
            {
                columns.AddRange(($"{name} real".TrimStart(), real), ($"{name} imaginary".TrimStart(), imaginary));
            }
        }

        CsvWriter.Write(output, columns);
    }

    /// <summary>A row for each raw point of each delay.</summary>
    public static void Write(TextWriter output, EchoSeries series)
    {
        var complex = !series.Trains[0].Imaginary.IsEmpty;
        var csv = new CsvWriter(output, complex ? ["delay_s", "time_s", "real", "imaginary"] : ["delay_s", "time_s", "real"]);
        foreach (var (index, (times, real, imaginary)) in series.Trains.Select(PartsOf).Index())
        {
            for (var point = 0; point < real.Length; point++)
            {
                csv.Number(series.Delays.Span[index]).Number(times.Span[point]).Number(real.Span[point]);
                (complex ? csv.Number(imaginary.Span[point]) : csv).EndRow();
            }
        }
    }

    /// <summary>The points of one window share its time, and only the heading tells a reader to gather them again.</summary>
    private static string AxisName(Signal signal) =>
        signal switch
        {
            Spectrum => "ppm",
            EchoTrain { PointsPerWindow: > 1, WindowsAreFids: true } => RelaxationFiles.FidTimeColumn,
            EchoTrain { PointsPerWindow: > 1 } => RelaxationFiles.EchoTimeColumn,
            _ => "time_s",
        };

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
