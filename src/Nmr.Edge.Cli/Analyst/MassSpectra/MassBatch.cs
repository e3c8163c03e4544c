using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>How the <c>ms</c> commands read each run of a batch, and show what they find in it.</summary>
internal sealed class MassBatch(Study study) : Batch(study, study.OutputPath(Study.Plot, ".svg"))
{
    private readonly MassAxis? _axis = study.Values.Path(MassSettings.Axis) is { } path ? MassAxisFile.Read(InputFile.Load(path)) : null;
    private readonly (double From, double To)? _masses = study.Values.Masses(MassSettings.MassRange);
    private readonly bool _selectedIons =
        study.Values.Value<bool>(
            MassSettings.Scans,
            text => text is "full" or "selected" ? text == "selected" : null,
            "full or selected"
        ) ?? false;
    private IReadOnlyList<Flag> _runFlags = [];
    private int _shown;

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

    public void ForEach(Action<string, MassRun> analyse) =>
        ForEach(InputPaths.Expand, path => MassSpectrumFiles.Read(LoadInput(path), Options), (path, run) =>
        {
            _runFlags = run.Flags;
            analyse(path, Prepared(path, run));
        });

    /// <summary>Reads a run that the command needs besides its inputs.</summary>
    public MassRun Read(string path) => Prepared(path, MassSpectrumFiles.Read(Load(path), Options));

    /// <summary>Prints one result, with its flags and those of its run. The plot is of the first result.</summary>
    /// <param name="sections">Asked for only if they are shown or drawn.</param>
    /// <param name="warns">Picks the flags to warn of, if not all.</param>
    public void Show<T>(
        string path,
        T line,
        JsonTypeInfo<T> type,
        IReadOnlyList<Flag> flags,
        Func<IReadOnlyList<ReportSection>> sections,
        Func<Flag, bool>? warns = null
    )
        where T : MassLine
    {
        Study.Print(line with { Flags = MassJson.Names([.. _runFlags, .. flags]) }, type, output =>
        {
            var all = sections();
            output.WriteLine((_shown > 0 ? "\n" : "") + Terminal.Plain(all[0].Title));
            SectionText.Write(output, all);
        });
        Study.Warn(flags.Where(warns ?? (_ => true)).Distinct(), path);
        if (++_shown <= 2 && Plot is not null && sections()[0].Plot is { } draw)
        {
            if (_shown == 1)
            {
                Draw(draw);
            }
            else
            {
                Terminal.Warning($"{Plot.Path} shows the first result only.");
            }
        }
    }

    private MassRun Prepared(string path, MassRun run)
    {
        Study.Warn(run.Flags, path);
        try
        {
            run = _selectedIons ? run.SelectedIons() : run;
        }
        catch (MassAnalysisException error)
        {
            throw new InputException(path, $"{error.Message} Leave out --scans.");
        }

        return _axis is null && _masses is null ? run : run with { Scans = [.. run.Scans.Select(Corrected)] };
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
