using System.CommandLine;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Calibrating;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary>A sample that is read only when it is wanted, so that a bad one fails alone.</summary>
/// <param name="Name">Null for a row of a table that names none.</param>
/// <param name="Place">Where it is, for messages.</param>
/// <param name="Read">Gives its blocks, or throws <see cref="InputException"/>.</param>
internal sealed record MeasuredSample(string? Name, string Place, Func<Trace[]> Read)
{
    public bool Simulated { get; init; }
}

/// <summary>Finds samples in tables, in sets of spectra or decays, and in the journal.</summary>
internal sealed class SampleInputs(Study study) : IDisposable
{
    public static readonly Setting Data = new("data", "DIR", "Take the samples from this data folder's journal.");
    public static readonly Option<string[]> Join = new("--join")
    {
        Description = "A further block for the same samples, such as their 13C spectra. Repeatable.",
        HelpName = "PATH",
    };
    public static readonly Argument<string[]> Paths = new("TABLE")
    {
        Description = "A table with a row for each sample, or spectra or decays as files, folders or globs.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    /// <summary>A table of one signal has its axis and at most three more columns.</summary>
    private const int WidestSignal = 4;

    private JournalSamples? _journal;

    /// <summary>Given the block's number from 0 and its table, gives the samples.</summary>
    public delegate IReadOnlyList<MeasuredSample> TableReading(int block, InputFile file);

    public static Setting[] Settings => [Data, .. ReadSettings.All, .. SpectrumReadSettings.All];

    /// <summary>Names the samples as a whole, in messages.</summary>
    public string Source => study.Values.Path(Data) ?? Blocks[0][0];

    public IReadOnlyList<string[]> Blocks { get; } =
    [study.Flags.GetValue(Paths) ?? [], .. (study.Flags.GetValue(Join) ?? []).Select(path => new[] { path })];

    /// <param name="axes">What a model needs of each block, if there is a model.</param>
    public IReadOnlyList<MeasuredSample> Read(IReadOnlyList<VariableAxis>? axes, TableReading readTable)
    {
        var folder = study.Values.Path(Data);
        if (folder is null == (Blocks[0].Length == 0))
        {
            throw new UsageException("Give the samples either as a TABLE or files, or with --data for a journal's.");
        }

        var (samples, isOneFile) = folder is null ? Block(0) : (FromJournal(folder), false);
        for (var block = 1; block < Blocks.Count; block++)
        {
            var further = Block(block);
            samples = Joined(samples, further.Samples, Blocks[block][0], inChosenOrder: isOneFile && further.IsOneFile);
        }

        return samples;

        (IReadOnlyList<MeasuredSample> Samples, bool IsOneFile) Block(int block)
        {
            var paths = Blocks[block].SelectMany(SpectrumPaths.Expand).Select(Path.TrimEndingDirectorySeparator).ToList();
            var alone = paths.Count == 1;
            return ([.. paths.SelectMany(path => FromPath(path, axes?[block], alone, file => readTable(block, file)))], alone);
        }
    }

    public void Dispose() => _journal?.Dispose();

    /// <summary>Bruker numbers a sample's experiments, and names the folder above them.</summary>
    private static string NameOf(string path) =>
        Path.GetFileName(path) is var name && Directory.Exists(path) && name.All(char.IsAsciiDigit)
            ? $"{Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path)))}/{name}"
            : name;

    /// <summary>By name where both blocks have names, else row by row.</summary>
    /// <param name="inChosenOrder">Both are tables. The order of files or results is no ground for a join.</param>
    private static IReadOnlyList<MeasuredSample> Joined(
        IReadOnlyList<MeasuredSample> first,
        IReadOnlyList<MeasuredSample> second,
        string source,
        bool inChosenOrder
    )
    {
        var named = first.Concat(second).All(sample => sample.Name is not null);
        var inStep =
            first.Count == second.Count
            && first
                .Zip(second)
                .All(pair => pair.First.Name is null || pair.Second.Name is null ? inChosenOrder : pair.First.Name == pair.Second.Name);
        if (!named && !inStep)
        {
            throw new InputException(
                source,
                $"its {second.Count} samples cannot be joined row by row to the other {first.Count}, "
                    + "which takes two tables with the same rows. Name every sample in both, in a column \"sample\"."
            );
        }

        var names = new SampleNames(source, [.. second.Select(sample => SampleNames.Stem(sample.Name ?? ""))]);
        return [.. first.Select((sample, i) => sample with { Read = () => [.. sample.Read(), .. Partner(sample, i).Read()] })];

        MeasuredSample Partner(MeasuredSample sample, int place) =>
            second[
                inStep
                    ? place
                    : names.Find(sample.Name!, row => row)
                        ?? throw new InputException(source, $"it has no sample \"{sample.Name}\" to join.")
            ];
    }

    private static Trace[] TraceOf(string place, Signal? signal)
    {
        signal = signal is Fid ? SpectrumAnalysis.ToSpectrum(signal) : signal;
        Study.Warn(signal?.Flags.Where(flag => !flag.Invalidates) ?? [], place);
        try
        {
            return signal?.Flags.FirstOrDefault(flag => flag.Invalidates) is { } flag
                ? throw new InputException(place, flag.Message)
                : [Trace.Of(signal ?? throw new InputException(place, "its signal is no longer kept."))];
        }
        catch (ArgumentException error)
        {
            throw new InputException(place, error.Message);
        }
    }

    private IReadOnlyList<MeasuredSample> FromJournal(string folder)
    {
        var journal = _journal = new JournalSamples(folder);
        return
        [
            .. journal.Results.Select(result =>
            {
                var place = $"{folder}, seq {result.Seq}";
                return new MeasuredSample(result.Sample, place, () => TraceOf(place, journal.SignalOf(result)))
                {
                    Simulated = result.Simulated,
                };
            }),
        ];
    }

    private IEnumerable<MeasuredSample> FromPath(
        string path,
        VariableAxis? axis,
        bool alone,
        Func<InputFile, IReadOnlyList<MeasuredSample>> readTable
    )
    {
        try
        {
            var file = InputFile.Load(Directory.Exists(path) ? SpectrumFiles.DataFileOf(path) ?? path : path);
            return Signals(file, axis, alone) is not { } signals
                ? readTable(study.Cite(file))
                : signals.Select(signal => new MeasuredSample(
                    signals.Count > 1 ? signal.Name : NameOf(path),
                    signals.Count > 1 ? $"{path}, {signal.Name}" : path,
                    () => TraceOf(path, signal)
                ));
        }
        catch (InputException error) when (!alone)
        {
            // A folder may hold other files, such as the laboratory's table. They matter only if they are asked for.
            return [new MeasuredSample(Path.GetFileName(path), path, () => throw error)];
        }
    }

    /// <returns>Null for a table of samples.</returns>
    private IReadOnlyList<Signal>? Signals(InputFile file, VariableAxis? axis, bool alone)
    {
        var asSpectrum = SpectrumReadSettings.From(study.Values, study.Flags.GetValue(SpectrumReadSettings.Mirror));
        if (SpectrumFiles.IsInstrumentFile(file))
        {
            return SpectrumFiles.Read(file, asSpectrum);
        }

        var mayBeSignal = axis is null ? !alone : axis.Unit is VariableAxis.Ppm or VariableAxis.Seconds;
        var table = Peek(file);
        var shiftsRunDown =
            table?.Header is [var heading, ..]
            && table.HeaderNumber(0) is null
            && heading.Contains("ppm", StringComparison.OrdinalIgnoreCase)
            && (mayBeSignal || table.Find("ppm", "shift", "chemical shift") == 0);
        return shiftsRunDown ? SpectrumFiles.Read(file, asSpectrum)
            : !mayBeSignal || (axis is not null && table?.Columns > WidestSignal) ? null
            : axis?.Unit == VariableAxis.Ppm || asSpectrum.Megahertz is not null ? SpectrumFiles.Read(file, asSpectrum)
            : RelaxationFiles.Read(file, ReadSettings.From(study.Values));
    }

    /// <summary>Null if it is no table. The reader that it then goes to says what is wrong.</summary>
    private DataTable? Peek(InputFile file)
    {
        try
        {
            return study.Table(file);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
