using Nmr.Edge.Formats;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Spectra;

/// <summary>The files that signals are written to. The extension picks the format.</summary>
internal static class OutputPaths
{
    public static Setting Plot { get; } = new("plot", "FILE.svg", "Draw the spectra.");

    /// <summary>Insisting on the extension also keeps `--plot a.csv b.csv` from overwriting an input.</summary>
    public static string? PlotFile(SettingValues values) =>
        values.Path(Plot) is not { } path ? null
        : path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) ? path
        : throw values.Wrong(Plot, $"must name an .svg file, not \"{path}\".");

    public static string? SignalFile(SettingValues values, Setting setting) =>
        values.Path(setting) is not { } path ? null
        : IsCsv(path) || IsJcamp(path) ? path
        : throw values.Wrong(setting, $"must name a .csv or .jdx file, not \"{path}\".");

    public static bool IsCsv(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

    public static bool IsJcamp(string path) => Path.GetExtension(path).ToLowerInvariant() is ".jdx" or ".dx" or ".jcamp" or ".jcm";

    public static void RefuseOverwriting(IEnumerable<string> inputs, string? output)
    {
        if (output is { Length: > 0 } && inputs.Any(input => File.Exists(input) && Resolved(input) == Resolved(output)))
        {
            throw new UsageException($"\"{output}\" is also the input, which would be lost. Give another name.");
        }
    }

    /// <param name="source">What the signals came from, for the title and for errors.</param>
    public static void Save(string source, string path, IReadOnlyList<Signal> signals)
    {
        if (!IsJcamp(path))
        {
            SignalCsv.Save(path, signals);
        }
        else if (signals is [Fid or Spectrum])
        {
            SpectrumFiles.WriteJcamp(path, signals[0], Path.GetFileName(Path.TrimEndingDirectorySeparator(source)));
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

    private static string Resolved(string path) =>
        new FileInfo(path) is var file && file.LinkTarget is null
            ? file.FullName
            : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
}
