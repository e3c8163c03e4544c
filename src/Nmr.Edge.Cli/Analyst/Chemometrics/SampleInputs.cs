using System.CommandLine;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Samples;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Calibrating;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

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
            var asSpectrum = SpectrumReadSettings.From(study.Values, study.Flags.GetValue(SpectrumReadSettings.Mirror));
            var found = SampleFiles.Signals(file, axis, alone, asSpectrum, ReadSettings.From(study.Values), () => study.Table(file));
            return found is not { } signals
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
}
