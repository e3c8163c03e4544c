using System.CommandLine;
using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Host.Metrology;
using Nmr.Edge.Host.Spectra;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.MassSpectra;

/// <summary>Takes an <c>ms</c> command through its files. One that fails is reported, and the rest are still done.</summary>
internal sealed class MassBatch(Study study)
{
    private readonly MassAxis? _axis = study.Values.Path(MassSettings.Axis) is { } path ? MassAxisFile.Read(InputFile.Load(path)) : null;
    private readonly (double From, double To)? _masses = study.Values.Masses(MassSettings.MassRange);
    private readonly List<string> _paths = [];
    private int _shown;
    private bool _failed;

    public MassReadOptions Options { get; init; } = MassSettings.ReadOptions(study.Values);

    /// <summary>The one spectrum that <c>--time</c> and <c>--background</c> pick. With no time it is the mean of all.</summary>
    public static MassSpectrum Pick(MassRun run, SettingValues values, bool lessBackground = true)
    {
        var (from, to) = values.Times(MassSettings.Time) ?? (double.NegativeInfinity, double.PositiveInfinity);
        var spectrum = run.Scans is [var only] && double.IsInfinity(from) ? only : MassArithmetic.Mean(run.Between(from, to));
        return lessBackground && values.Times(MassSettings.Background) is var (start, end)
            ? MassArithmetic.Subtract(spectrum, MassArithmetic.Mean(run.Between(start, end)))
            : spectrum;
    }

    /// <summary>The file that a flag names for writing, which must have one of the extensions. Call it before <see cref="ForEach"/>.</summary>
    public string? Output(Setting setting, params string[] extensions)
    {
        var path = study.Values.Path(setting);
        if (path is not null)
        {
            _paths.Add(
                extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
                    ? path
                    : throw study.Values.Wrong(setting, $"must end in {string.Join(" or ", extensions)}, and \"{path}\" does not.")
            );
        }

        return path;
    }

    /// <returns>False if some input failed.</returns>
    public bool ForEach(Argument<string[]> files, Action<string, MassRun> analyse)
    {
        List<string> inputs = [];
        foreach (var argument in study.Flags.GetRequiredValue(files))
        {
            Try(() => inputs.AddRange(InputPaths.Expand(argument)));
        }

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
        if (++_shown <= 2 && study.OutputPath(Study.Plot, ".svg") is { } plot && sections()[0].Plot is { } draw)
        {
            if (_shown == 1)
            {
                OutputFile.WriteText(plot, draw());
            }
            else
            {
                Terminal.Warning($"{plot} shows the first result only.");
            }
        }
    }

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
