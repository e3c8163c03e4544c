using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Fits exponentials. Whatever their count, <c>t2</c> (or <c>t1</c>) is the best single one, which is how samples are compared.</summary>
internal sealed class FitStep : AnalysisStep
{
    private const string Amplitude = "amplitude",
        PerGram = "amplitude_per_gram",
        Offset = "offset";

    private readonly FitOptions _options;
    private readonly string _time;

    public FitStep(TomlSection section)
    {
        section.Allow("step", "model", "components", "offset", "skip", "subtract_tail", "normalize", "magnitude");
        var automatic =
            section.IsText("components") && string.Equals(section.Text("components"), "auto", StringComparison.OrdinalIgnoreCase);
        _options = new FitOptions
        {
            Model = RelaxationModels.ByName[section.Choice("model", [.. RelaxationModels.ByName.Keys]) ?? "cpmg"],
            Components = automatic ? null : section.Count("components", 1, 3),
            Offset = section.Switch("offset") ?? false,
            Skip = section.Count("skip", 0, int.MaxValue) ?? 0,
            SubtractTail = section.Count("subtract_tail", 0, int.MaxValue) ?? 0,
            Normalize = section.Switch("normalize") ?? false,
            Magnitude = section.Switch("magnitude") ?? false,
        };
        _time = _options.Model.TimeName().ToLowerInvariant();
    }

    public override IEnumerable<(string Name, bool IsTime)> Gives =>
        [
            (_time, true),
            (Amplitude, false),
            (PerGram, false),
            .. _options.Offset ? [(Offset, false)] : Array.Empty<(string, bool)>(),
            .. Suffixes(_options.Components ?? 1).SelectMany(suffix => new[] { (_time + suffix, true), (Amplitude + suffix, false) }),
        ];

    public override void Apply(Sample sample, Findings findings)
    {
        if (WrongSignal.Expect<EchoTrain>(sample, findings, "fit", "a decay or a recovery") is not { } signal)
        {
            return;
        }

        if (_options.Model == RelaxationModel.Cpmg && RelaxationModels.Of(signal) != RelaxationModel.Cpmg)
        {
            findings.Flags.Add(WrongSignal.Flag("fit", "a decay, unless its model is ir or sr"));
            return;
        }

        var fit = Relaxation.Fit(signal, _options);
        findings.Workings.Add(fit);
        findings.Flags.AddRange(fit.Flags);
        if (fit.Amplitude is not { } total)
        {
            return;
        }

        var values = findings.Values;
        if ((fit.Components.Count == 1 ? fit : Relaxation.Fit(signal, _options with { Components = 1 })).Components is [var single])
        {
            values[_time] = single.Time;
        }

        values[Amplitude] = total;
        foreach (var (suffix, component) in Suffixes(fit.Components.Count).Zip(fit.Components))
        {
            values[_time + suffix] = component.Time;
            values[Amplitude + suffix] = component.Amplitude;
        }

        if (fit.Offset is { } offset && _options.Offset)
        {
            values[Offset] = offset;
        }

        if (sample.Mass is { } mass)
        {
            values[PerGram] = PerGramOf(total, mass);
        }
    }

    public static Quantity PerGramOf(Quantity total, Quantity mass)
    {
        var ratio = total.Value / mass.Value;
        return new Quantity(
            ratio,
            double.Hypot(total.U, ratio * mass.U) / mass.Value,
            double.Hypot(total.U95, ratio * mass.U95) / mass.Value,
            $"{total.Unit}/g"
        ).Naming(total.DoubtsOf(1 / mass.Value));
    }

    private static string[] Suffixes(int components) =>
        components switch
        {
            2 => ["_short", "_long"],
            3 => ["_short", "_middle", "_long"],
            _ => [],
        };
}
