using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats.Compounds;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Finds each compound of a GC/MS run by its ion and its time, proves it by a second ion, and gives its area.</summary>
internal sealed class TargetsStep : AnalysisStep
{
    public const string Area = "_area";

    /// <summary>The share by which a qualifier's ratio may be off, beyond its uncertainty.</summary>
    private const double UsualTolerance = 20;

    /// <summary>Within a width at half height of the apex, either side.</summary>
    private const int LeastScans = 5;

    private readonly Target[] _compounds;
    private readonly Target? _standard;
    private readonly double _tolerance;
    private readonly PeakOptions _options;
    private readonly bool _selectedIons;

    public TargetsStep(TomlSection section)
    {
        section.Allow("step", "compounds", "internal_standard", "qualifier_tolerance", "threshold", "width", "baseline", "scans");
        _compounds = [.. CompoundNames.Sections(section).Select(compound => Read(compound.Name, compound.Section))];
        _standard = section.Section("internal_standard") is { } standard
            ? Read(standard.Text("name") ?? "the internal standard", standard)
            : null;
        _tolerance = (CompoundNames.Positive(section, "qualifier_tolerance") ?? UsualTolerance) / 100;
        _options = new PeakOptions
        {
            Threshold = CompoundNames.Positive(section, "threshold") ?? new PeakOptions().Threshold,
            Width = section.Seconds("width") is var width and not 0 ? width : throw section.Error("width", "width must be above zero."),
            Baseline = PeakOptions.BaselineNamed(section.Text("baseline") ?? "curve")
                ?? throw section.Error("baseline", "baseline must be curve, valley or skim."),
        };
        _selectedIons = section.Text("scans") switch
        {
            null or "full" => false,
            "selected" => true,
            _ => throw section.Error("scans", "scans must be full or selected."),
        };
    }

    public override IEnumerable<(string Name, bool IsTime)> Gives =>
        _compounds
            .SelectMany(compound => new[] { (ResponseName(compound), false), (compound.Where.Name + "_time", true) })
            .Concat(_standard is null ? [] : [("internal_standard_area", false)]);

    public override void Apply(Sample sample, Findings findings)
    {
        if (WrongSignal.Expect<MassRun>(sample, findings, "targets", "a GC/MS run") is not { } run)
        {
            return;
        }

        findings.Flags.AddRange(run.Flags);
        if (!run.HasTimes && (run.Scans.Count > 0 || _compounds.Append(_standard).Any(target => target?.Where.Mass is not null)))
        {
            findings.Flags.Add(findings.IsValid ? WrongSignal.Flag("targets", "a GC/MS run with timed spectra") : findings.Flags[0]);
            return;
        }

        try
        {
            run = _selectedIons ? run.SelectedIons() : run;
        }
        catch (MassAnalysisException)
        {
            findings.Flags.Add(WrongSignal.Flag("targets", "a run with scans of selected ions"));
            return;
        }

        var standard = _standard is null ? null : Find(run, _standard, findings);
        if (standard is { Peak: null })
        {
            findings.Flags.Add(
                Flag.Invalid(
                    "no-internal-standard",
                    $"There is no peak of {_standard!.Where.Name}. Check that the vial was injected, and its ion, time and window."
                )
            );
            return;
        }

        foreach (var compound in _compounds)
        {
            var area = Find(run, compound, findings);
            findings.Values[ResponseName(compound)] = standard is null ? area.Value : Quantitation.Ratio(area, standard).Value;
            if (area.Peak is { } peak)
            {
                // An apex is placed to about its width over its signal-to-noise ratio, and never better than a fiftieth of its width.
                var doubt = peak.Width * double.Hypot(0.02, 1 / peak.SignalToNoise);
                findings.Values[compound.Where.Name + "_time"] = new Quantity(peak.Time, doubt, 1.96 * doubt, "s");
            }
        }

        if (standard is not null)
        {
            findings.Values["internal_standard_area"] = standard.Value;
        }
    }

    private static Target Read(string name, TomlSection section)
    {
        section.Allow("name", "ion", "time", "window", "from", "to", "qualifier", "ratio");
        var where = new TargetCompound(
            name,
            CompoundNames.Positive(section, "ion"),
            section.Seconds("time") ?? throw section.Missing("time"),
            section.Seconds("window") is var window and not 0 ? window ?? 5 : throw section.Error("window", "window must be above zero.")
        )
        {
            Limits = CompoundTable.Limits(section),
        };
        return (CompoundNames.Positive(section, "qualifier"), CompoundNames.Positive(section, "ratio")) switch
        {
            (null, null) => new Target(where, null),
            ({ } ion, { } ratio) when where.Mass is not null => new Target(where, (ion, ratio / 100)),
            _ => throw section.Error("qualifier", "a qualifier needs an ion to go with, and its ratio to that ion in percent."),
        };
    }

    private string ResponseName(Target compound) => compound.Where.Name + (_standard is null ? Area : "_ratio");

    private CompoundResponse Find(MassRun run, Target target, Findings findings)
    {
        var (name, response) = (target.Where.Name, Quantitation.Area(run, target.Where, _options));
        findings.Flags.AddRange(response.Flags.Select(flag => flag with { Message = $"{name}: {flag.Message}" }));
        if (
            response.Peak is { } narrow
            && run.InOrder().Count(scan => Math.Abs(scan.Time - narrow.Time ?? double.MaxValue) <= narrow.Width) is > 0 and < LeastScans
        )
        {
            findings.Flags.Add(
                Flag.Invalid("too-few-scans", $"Too few scans cross the peak of {name} to give its area. Shorten the interval.")
            );
        }

        if (response.Peak is { } peak && target.Qualifier is var (ion, expected))
        {
            var second = Quantitation.Area(
                run,
                target.Where with
                {
                    Mass = ion,
                    Time = peak.Time,
                    Window = Math.Max(peak.Width, 1e-3),
                },
                _options
            );
            var ratio = Quantitation.Ratio(second, response).Value;
            if (second.Flags.Contains(MassFlags.NotScanned))
            {
                findings.Flags.Add(MassFlags.NotScanned with { Message = $"The run did not visit m/z {ion}, the qualifier of {name}." });
            }
            else if (!(Math.Abs(ratio.Value - expected) <= _tolerance * expected + ratio.U95))
            {
                findings.Flags.Add(
                    Flag.Invalid(
                        "identity-doubtful",
                        $"m/z {ion} is {100 * ratio.Value:F0} % of the ion of {name}, not {100 * expected:G3} %. Another compound may elute with it."
                    )
                );
            }
        }

        return response;
    }

    private sealed record Target(TargetCompound Where, (double Ion, double Ratio)? Qualifier);
}
