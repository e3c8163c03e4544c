using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Formats.GeoSpec;
using Nmr.Edge.Formats.Minispec;
using Nmr.Edge.Formats.Ntnmr;
using Nmr.Edge.Formats.Prospa;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Formats.Tecmag;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>Reads decays and recoveries. The content decides the format, whatever the file is called.</summary>
public static class RelaxationFiles
{
    /// <summary>Headers of a time column whose rows are raw points, several to each echo or each FID.</summary>
    public const string EchoTimeColumn = "window_time_s",
        FidTimeColumn = "fid_time_s";

    /// <summary>The first that recognises a file reads it. What none does is read as a table.</summary>
    private static readonly (Func<InputFile, bool> Recognises, Func<InputFile, ReadOptions, IReadOnlyList<Signal>> Read)[] Formats =
    [
        (TecmagReader.Recognises, (file, options) => [TecmagReader.Read(file, options)]),
        (ProspaArray.Recognises, ProspaReader.Read),
    ];

    /// <summary>The instruments' own layouts of a table. Each gives null for a table that is not its own.</summary>
    private static readonly Func<Table, ReadOptions, IReadOnlyList<Signal>?>[] Layouts =
    [
        One(GeoSpecReader.TryRead),
        One(NtnmrReader.TryRead),
        One(MinispecReader.TryRead),
        ProspaReader.TryRead,
    ];

    private static readonly string[] NotData =
    [
        ".par",
        ".par.bak",
        ".tmp",
        ".part",
        ".partial",
        ".crdownload",
        ".filepart",
        ".swp",
        "~",
        "thumbs.db",
        "desktop.ini",
    ];

    /// <summary>Reads a file of plain curves.</summary>
    /// <returns>One signal, or with <see cref="ReadOptions.Curves"/> one for each column.</returns>
    /// <exception cref="InputException">The file is damaged, ambiguous, in no known format, or a T1-T2 series.</exception>
    public static IReadOnlyList<EchoTrain> Read(InputFile file, ReadOptions options) =>
        [
            .. ReadSignals(file, options)
                .Select(signal =>
                    signal as EchoTrain ?? throw new InputException(file.Path, "this is a T1-T2 series. Map it with `nmr-edge ilt`.")
                ),
        ];

    /// <returns>One <see cref="EchoSeries"/>, or an <see cref="EchoTrain"/> for each curve.</returns>
    /// <exception cref="InputException">The file is damaged, ambiguous, or in no known format.</exception>
    public static IReadOnlyList<Signal> ReadSignals(InputFile file, ReadOptions options)
    {
        var signals = ReadByContent(file, options);
        return ParameterFile.Beside(file.Path) switch
        {
            { IsDiffusion: true } => [.. signals.Select(signal => signal with { Flags = [.. signal.Flags.Union([ReadFlags.Diffusion])] })],

            // A folder's parameters may not be this file's, so the curve's own shape has the last word.
            { IsRecovery: true } =>
            [
                .. signals.Select(signal =>
                    signal is EchoTrain { Experiment: Experiment.Unknown } train
                        ? train with { Experiment = Experiment.SteppedDelay } : signal
                ),
            ],
            _ => signals,
        };
    }

    /// <summary>Whether a file in an experiment's folder only accompanies the measurement: an axis, a plot, a result or a copy in another form.</summary>
    public static bool IsCompanion(string path) => ExperimentFolder.IsCompanion(path);

    /// <summary>False for what a folder holds besides measurements: hidden files, downloads in progress and parameter files.</summary>
    public static bool MayBeData(string path) =>
        Path.GetFileName(path) is var name
        && !name.StartsWith('.')
        && !name.StartsWith('~')
        && !NotData.Any(ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    private static IReadOnlyList<Signal> ReadByContent(InputFile file, ReadOptions options)
    {
        if (Array.Find(Formats, format => format.Recognises(file)).Read is { } read)
        {
            return read(file, options);
        }

        if (SpectrumFiles.HoldsNoDecay(file))
        {
            throw new InputException(file.Path, "this is an FID or a spectrum, not a decay of echoes. Use `nmr-edge spectrum`.")
            {
                HoldsSpectrum = true,
            };
        }

        var table = TableReader.Read(file, new TableOptions { DecimalComma = options.DecimalComma, Sheet = options.Sheet });
        return Layouts.Select(layout => layout(table, options)).FirstOrDefault(signals => signals is not null)
            ?? DelimitedReader.Read(table, options);
    }

    private static Func<Table, ReadOptions, IReadOnlyList<Signal>?> One(Func<Table, ReadOptions, Signal?> read) =>
        (table, options) => read(table, options) is { } signal ? [signal] : null;
}
