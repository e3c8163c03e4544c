using System.Globalization;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Shares a gas's spectrum out among the cracking patterns of its components.</summary>
internal sealed class MixtureStep : AnalysisStep
{
    public const string Total = "total_signal";
    private const string Share = "_share";

    /// <summary>A pressure that changes within a scan tilts the spectrum.</summary>
    private const double MostUnsteadiness = 0.1;

    private static readonly Flag NoSample = Flag.Invalid(
        "no-sample",
        "There is too little signal from the method's gases. Check the inlet and its valve."
    );
    private static readonly Flag Unsteady = Flag.Invalid(
        "unsteady-signal",
        "The signal changed from scan to scan. Check the inlet, or lengthen flush."
    );

    private readonly string[] _names;
    private readonly GasMixture _mixture;
    private readonly double _mostMisfit;
    private readonly double _leastSignal;
    private string[] _plainNames = [];

    public MixtureStep(TomlSection section)
    {
        section.Allow("step", "compounds", "max_misfit", "min_signal");
        var compounds = CompoundNames.Sections(section);
        _names = [.. compounds.Select(compound => compound.Name + Share)];
        _mostMisfit = (CompoundNames.Positive(section, "max_misfit") ?? 3) / 100;
        _leastSignal = CompoundNames.Positive(section, "min_signal") ?? 0;
        try
        {
            _mixture = new GasMixture([.. compounds.Select(compound => Gas(compound.Name, compound.Section))]);
        }
        catch (MassAnalysisException error)
        {
            throw section.Error("compounds", error.Message);
        }
    }

    public override IEnumerable<(string Name, bool IsTime)> Gives => _names.Append(Total).Union(_plainNames).Select(name => (name, false));

    /// <summary>
    /// A gas's own name is for its calibrated amount. In a method that calibrates nothing, the share is the final figure and has it too.
    /// </summary>
    public void NameGasesPlainly() => _plainNames = Array.ConvertAll(_names, name => name[..^Share.Length]);

    public override void Apply(Sample sample, Findings findings)
    {
        if (WrongSignal.Expect<MassRun>(sample, findings, "mixture", "mass spectra") is not { } run)
        {
            return;
        }

        findings.Flags.AddRange(run.Flags);
        if (run.Scans.Count == 0)
        {
            findings.Flags.Add(WrongSignal.Flag("mixture", "mass spectra"));
            return;
        }

        findings.Workings.Add(run.Scans[^1]);

        // A series over electron energy names each spectrum for its energy, and the patterns can be those of one only.
        var last = run.Scans[^1].Name;
        var fit = _mixture.Fit(
            [.. run.Scans.Where(scan => last?.EndsWith(" eV", StringComparison.Ordinal) != true || scan.Name == last)],
            run.Unit
        );
        foreach (var (name, share) in _names.Zip(fit.Shares))
        {
            findings.Values[name] = share;
        }

        findings.Values[Total] = fit.Total;
        foreach (var (name, share) in _plainNames.Zip(fit.Shares).Where(gas => gas.First != Total && !_names.Contains(gas.First)))
        {
            findings.Values[name] = share;
        }

        var unvisited = string.Join(", ", fit.Unvisited);
        findings.Flags.AddRange(
            fit is { Unvisited.Count: > 0, IsUndetermined: false }
                ? [
                    Flag.Warning(
                        "masses-not-visited",
                        $"The scans did not visit m/z {unvisited}, so the patterns were fitted without them."
                    ),
                ]
                : []
        );
        var trouble =
            fit.IsUndetermined
                ? Flag.Invalid(
                    "not-scanned",
                    $"The scans did not visit m/z {unvisited}, and the other masses cannot give every gas. Scan them, or take a gas out."
                )
            : fit.Shares.Count == 0 || fit.Total.Value < _leastSignal ? NoSample
            : fit.Unsteadiness > MostUnsteadiness ? Unsteady
            : fit.Misfit > _mostMisfit
                ? Flag.Invalid(
                    "unexplained-peaks",
                    $"The method's gases leave {100 * fit.Misfit:F1} % of the signal unexplained, most at m/z {fit.WorstMass}. Add the missing gas, or mend a pattern."
                )
            : null;
        findings.Flags.AddRange(trouble is null ? [] : [trouble]);
    }

    private static GasComponent Gas(string name, TomlSection section)
    {
        section.Allow("name", "pattern", "sensitivity");
        var peaks = section.Section("pattern") is { Keys.Count: > 0 } table
            ? table
            : throw section.Error("pattern", $"{name} needs a pattern, such as {{ 28 = 100, 14 = 7 }}.");
        Dictionary<int, double> pattern = [];
        foreach (var key in peaks.Keys)
        {
            if (
                !int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out var mass)
                || !pattern.TryAdd(mass, CompoundNames.Positive(peaks, key) ?? 0)
            )
            {
                throw peaks.Error(key, $"a pattern's keys are whole masses, each given once, and \"{key}\" is not.");
            }
        }

        return new GasComponent(name, pattern, CompoundNames.Positive(section, "sensitivity") ?? 1);
    }
}
