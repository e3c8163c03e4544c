using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary>Writes NMR signals in the format that a file's extension stands for.</summary>
internal static class SignalOutput
{
    public static string[] Extensions => [".csv", ".jdx", ".dx", ".jcamp", ".jcm"];

    public static bool IsCsv(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

    /// <param name="source">What the signals came from, for the title and for errors.</param>
    public static void Write(TextWriter output, string path, string source, IReadOnlyList<Signal> signals)
    {
        if (IsCsv(path))
        {
            SignalCsv.Write(output, source, signals);
        }
        else if (signals is [Fid or Spectrum])
        {
            SpectrumFiles.WriteJcamp(output, signals[0], Path.GetFileName(Path.TrimEndingDirectorySeparator(source)));
        }
        else
        {
            throw new InputException(
                source,
                signals[0] is EchoTrain
                    ? "this reads as a decay, which I write only as CSV. If it is an FID, give its --frequency."
                    : $"there are {signals.Count} signals, and I write one to a JCAMP-DX file. Write CSV instead."
            );
        }
    }
}
