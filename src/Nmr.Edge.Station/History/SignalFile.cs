using System.Globalization;
using System.Text;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Delimited;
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
                SignalCsv.Write(text, result.Sample, [train]);
                return Named("csv", "text/csv");
            case EchoSeries series:
                SignalCsv.Write(text, series);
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
}
