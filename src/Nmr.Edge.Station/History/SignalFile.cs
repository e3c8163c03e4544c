using System.Globalization;
using System.Text;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.History;

/// <summary>A result's raw signal as a text file that the analysis commands read back.</summary>
/// <param name="Name">Made of the seq and the harmless letters of the sample's name, so it can stand in a path or a header.</param>
public sealed record SignalFile(string Name, string MediaType, string Text)
{
    public static SignalFile Of(Result result, Signal signal)
    {
        var plain = string.Concat(result.Sample.Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        using var text = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        switch (signal)
        {
            case EchoTrain train:
                Write(text, [train], delays: default);
                return Named("csv", "text/csv");
            case EchoSeries series:
                Write(text, series.Trains, series.Delays.Span);
                return Named("csv", "text/csv");
            case Fid or Spectrum:
                SpectrumFiles.WriteJcamp(text, signal, result.Sample);
                return Named("jdx", "chemical/x-jcamp-dx");
            case MassSpectrum or MassRun:
                using (var xml = new MemoryStream())
                {
                    MassSpectrumFiles.Write(xml, signal as MassRun ?? new MassRun([(MassSpectrum)signal]), MassFormat.Mzml);
                    text.Write(Encoding.UTF8.GetString(xml.ToArray()));
                }

                return Named("mzML", "application/xml");
            default:
                throw new ArgumentException("No format holds this kind of signal.", nameof(signal));
        }

        SignalFile Named(string extension, string type) => new($"{result.Seq:D6}-{plain}.{extension}", type, text.ToString());
    }

    /// <summary>A row for each raw point. The points of one window share its time.</summary>
    private static void Write(TextWriter text, IReadOnlyList<EchoTrain> trains, ReadOnlySpan<double> delays)
    {
        var complex = !trains[0].Imaginary.IsEmpty;
        var time =
            trains[0].PointsPerWindow == 1 || !delays.IsEmpty ? "time_s"
            : trains[0].WindowsAreFids ? RelaxationFiles.FidTimeColumn
            : RelaxationFiles.EchoTimeColumn;
        string?[] header = [delays.IsEmpty ? null : "delay_s", time, "real", complex ? "imaginary" : null];
        var csv = new CsvWriter(text, header.OfType<string>());
        foreach (var (index, train) in trains.Index())
        {
            for (var point = 0; point < train.Real.Length; point++)
            {
                (delays.IsEmpty ? csv : csv.Number(delays[index]))
                    .Number(train.Times.Span[point / train.PointsPerWindow])
                    .Number(train.Real.Span[point]);
                (complex ? csv.Number(train.Imaginary.Span[point]) : csv).EndRow();
            }
        }
    }
}
