using System.CommandLine;
using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>Takes an <c>ms</c> command through its files. One that fails is reported, and the rest are still done.</summary>
internal sealed class MassBatch(Study study)
{
    private readonly MassAxis? _axis = study.Values.Path(MassSettings.Axis) is { } path ? MassAxisFile.Read(InputFile.Load(path)) : null;
    private readonly (double From, double To)? _masses = study.Values.Masses(MassSettings.MassRange);
    private readonly List<string> _paths = [];
    private readonly BatchOutput? _plot = BatchOutput.Plot(study.OutputPath(Study.Plot, ".svg"));
    private int _shown;
    private bool _failed;

    public MassReadOptions Options { get; init; } = MassSettings.ReadOptions(study.Values);

    /// <summary>A file for the results of all the inputs.</summary>
    public BatchOutput? Summary { get; init; }

    /// <summary>The one spectrum that <c>--time</c> and <c>--background</c> pick. With no time it is the mean of all.</summary>
    public static MassSpectrum Pick(MassRun run, SettingValues values, bool lessBackground = true)
    {
        var (from, to) = values.Times(MassSettings.Time) ?? (double.NegativeInfinity, double.PositiveInfinity);
        var spectrum = run.Scans is [var only] && double.IsInfinity(from) ? only : MassArithmetic.Mean(run.Between(from, to));
        return lessBackground && values.Times(MassSettings.Background) is var (start, end)
            ? MassArithmetic.Subtract(spectrum, MassArithmetic.Mean(run.Between(start, end)))
            : spectrum;
    }

    /// <summary>The file that a flag names for writing, which holds the result of one input. Call it before anything is loaded.</summary>
    public string? Output(Setting setting, params string[] extensions)
    {
        var path = study.Values.OutputPath(setting, extensions);
        _paths.AddRange(path is null ? [] : [path]);
        return path;
    }

    /// <summary>Loads a file that the command needs besides its inputs, unless it would then be overwritten.</summary>
    public InputFile Load(string path)
    {
        foreach (var output in _paths.Append(Summary?.Path))
        {
            OutputPaths.RefuseOverwriting([path], output);
        }

        return InputFile.Load(path);
    }

    /// <returns>False if some input failed.</returns>
    public bool ForEach(Argument<string[]> files, Action<string, MassRun> analyse)
    {
        List<string> inputs = [];
        foreach (var argument in study.Flags.GetRequiredValue(files))
        {
            Try(() => inputs.AddRange(InputPaths.Expand(argument)));
        }

        _plot?.LeaveOutOf(inputs, study.Flags.GetRequiredValue(files));
        Summary?.LeaveOutOf(inputs, study.Flags.GetRequiredValue(files));
        foreach (var output in _paths)
        {
            OutputPaths.RefuseOverwriting(
                inputs,
                inputs.Count <= 1
                    ? output
                    : throw new UsageException($"\"{output}\" can hold the result of one file, and {inputs.Count} were given.")
            );
        }

        foreach (var path in inputs)
        {
            Try(() => analyse(path, Read(_paths.Count > 0 ? study.Load(path) : InputFile.Load(path))));
        }

        return !_failed;
    }

    public MassRun Read(InputFile file)
    {
        var run = MassSpectrumFiles.Read(file, Options);
        Study.Warn(run.Flags, file.Path);
        return _axis is null && _masses is null ? run : run with { Scans = [.. run.Scans.Select(Corrected)] };
    }

    /// <summary>Prints one result. The plot is of the first.</summary>
    /// <param name="sections">Asked for only if they are shown or drawn.</param>
    public void Show<T>(string path, T line, JsonTypeInfo<T> type, IEnumerable<Flag> flags, Func<IReadOnlyList<ReportSection>> sections)
    {
        if (study.Json)
        {
            Study.WriteJson(line, type);
        }
        else
        {
            var all = sections();
            Console.Out.WriteLine((_shown > 0 ? "\n" : "") + Terminal.Plain(all[0].Title));
            SectionText.Write(Console.Out, all);
        }

        Study.Warn(flags.Distinct(), path);
        if (++_shown <= 2 && _plot is not null && sections()[0].Plot is { } draw)
        {
            if (_shown == 1)
            {
                _plot.Write(text => text.Write(draw()));
            }
            else
            {
                Terminal.Warning($"{_plot.Path} shows the first result only.");
            }
        }
    }

    /// <summary>Draws all the results, for a command whose sections have no plot.</summary>
    public void Draw(Func<string> draw) => _plot?.Write(text => text.Write(draw()));

    /// <summary>Does one input, or one spectrum of it, and reports its failure.</summary>
    public void Try(Action action)
    {
        try
        {
            action();
        }
        catch (InputException error)
        {
            Terminal.Error(error.Message);
            _failed = true;
        }
    }

    /// <summary>A range of whole masses takes in their whole bins.</summary>
    private MassSpectrum Corrected(MassSpectrum scan)
    {
        scan = _axis is null ? scan : MassArithmetic.Calibrated(scan, _axis);
        return _masses is var (from, to)
            ? MassArithmetic.Between(scan, double.IsInteger(from) ? from - 0.35 : from, double.IsInteger(to) ? to + 0.65 : to)
            : scan;
    }
}
