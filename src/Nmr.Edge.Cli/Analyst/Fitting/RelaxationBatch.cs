using System.Diagnostics;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>Analyses every signal of every input, in order. One that fails is reported, and the rest carry on.</summary>
internal sealed class RelaxationBatch<T>(RelaxationFlags flags, RowPrinter<T> printer, ProgressBar progress)
{
    private readonly List<Row<T>> _kept = [];
    private Func<Signal, T>? _analyse;
    private bool _allWell = true;

    /// <summary>Makes an analysis that has kept nothing from earlier signals.</summary>
    public required Func<Func<Signal, T>> NewAnalysis { get; init; }

    /// <summary>Why a result has no numbers, or null if it has.</summary>
    public required Func<T, string?> Failure { get; init; }

    /// <summary>Whether a result has anything for the files.</summary>
    public required Func<T, bool> WorthKeeping { get; init; }

    /// <summary>What to write at the end. One with no file was not asked for.</summary>
    public required IReadOnlyList<(BatchOutput? File, Action<TextWriter, IReadOnlyList<Row<T>>> Write)> Outputs { get; init; }

    /// <returns>The exit status.</returns>
    public int Run()
    {
        if (flags.Timed && Platform.Handicap is { } handicap)
        {
            Terminal.Warning(handicap);
        }

        List<string> files = [];
        foreach (var input in flags.Inputs)
        {
            Attempt(() => files.AddRange(Measurements(input)));
        }

        foreach (var (output, _) in Outputs)
        {
            output?.LeaveOutOf(files, flags.Inputs);
        }

        // A timed analysis has the processors to itself.
        var contents = flags.Timed
            ? files.Select(file => (file, (Func<IReadOnlyList<Signal>>)(() => Read(file))))
            : ReadAhead.Of(files, Read);
        foreach (var (index, (file, content)) in contents.Index())
        {
            Attempt(() => AnalyseFile(file, content(), share => progress.Show((index + share) / files.Count)));
        }

        progress.Erase();
        printer.Finish();
        foreach (var (output, write) in Outputs)
        {
            if (output is not null && _kept.Count > 0)
            {
                Attempt(() => output.Write(text => write(text, _kept)));
            }
        }

        return _allWell ? ExitStatus.Done : ExitStatus.Failed;
    }

    /// <summary>A folder may also hold an experiment's other files.</summary>
    private static List<string> Measurements(string input)
    {
        List<string> files = [.. InputPaths.Expand(input)];
        return Directory.Exists(input) && files.RemoveAll(RelaxationFiles.IsCompanion) > 0 && files.Count == 0
            ? throw new InputException(input, "the folder holds no data files.")
            : files;
    }

    private IReadOnlyList<Signal> Read(string file) => RelaxationFiles.ReadSignals(InputFile.Load(file), flags.Reading);

    private void AnalyseFile(string file, IReadOnlyList<Signal> signals, Action<double> report)
    {
        foreach (var flag in signals.SelectMany(signal => signal.Flags).Distinct())
        {
            progress.Erase();
            Terminal.Warning($"{file}: {flag.Message}");
        }

        foreach (var (index, signal) in signals.Index())
        {
            var row = Analyse(file, signal);
            if (Failure(row.Result) is { } reason)
            {
                Fail($"{row.Name}: {reason}");
            }

            if (!Console.IsOutputRedirected && printer.Streams)
            {
                progress.Erase();
            }

            printer.Add(row);
            if (Outputs.Any(output => output.File is not null) && WorthKeeping(row.Result))
            {
                _kept.Add(row);
            }

            report((index + 1.0) / signals.Count);
        }
    }

    private Row<T> Analyse(string file, Signal signal)
    {
        try
        {
            // A rehearsal has the code compiled, so that the first time is of the analysis. Nothing that it decomposed is kept.
            if (_analyse is null && flags.Timed)
            {
                NewAnalysis()(signal);
            }

            _analyse ??= NewAnalysis();
            var start = Stopwatch.GetTimestamp();
            var result = _analyse(signal);
            return new Row<T>(file, signal.Name, result, Math.Round(1e6 * (Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency, 2));
        }
        catch (UsageException unsuited)
        {
            throw new InputException(file, unsuited.Message);
        }
    }

    private void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (InputException error)
        {
            Fail(error.Message);
        }
    }

    private void Fail(string message)
    {
        progress.Erase();
        Terminal.Error(message);
        _allWell = false;
    }
}
