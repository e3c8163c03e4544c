using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>The inverse Laplace transform of a curve (<c>ilt</c>) or of a T1-T2 series (<c>t1-t2</c>).</summary>
internal sealed class InversionStep : AnalysisStep
{
    private readonly bool _isMap,
        _takesDecay;
    private readonly LaplaceInverter _inverter;
    private readonly List<(string Name, bool IsTime, Func<RelaxationDistribution, Sample, Quantity?> Pick)> _values = [];

    public InversionStep(TomlSection section, bool isMap)
    {
        string[] keys = ["step", "model", "alpha", "range", "bins", "cutoffs", "offset", "skip", "subtract_tail", "normalize"];
        section.Allow([.. keys, isMap ? "t1_range" : "magnitude"]);
        string[] models = isMap ? ["ir", "sr"] : ["cpmg", "ir", "sr"];
        var options = new InversionOptions
        {
            Model = RelaxationModels.ByName[section.Choice("model", models) ?? models[0]],
            Alpha = ReadAlpha(section),
            Range = ReadRange(section, "range"),
            T1Range = ReadRange(section, "t1_range"),
            Bins = section.Count("bins", 2, isMap ? InputLimits.MapBins : InputLimits.Bins),
            Cutoffs = section.RisingSeconds("cutoffs"),
            Offset = section.Switch("offset") ?? false,
            Skip = section.Count("skip", 0, int.MaxValue) ?? 0,
            SubtractTail = section.Count("subtract_tail", 0, int.MaxValue) ?? 0,
            Normalize = section.Switch("normalize") ?? false,
            Magnitude = section.Switch("magnitude") ?? false,
        };
        (_isMap, _takesDecay, _inverter) = (isMap, options.Model == RelaxationModel.Cpmg, new LaplaceInverter(options));
        ListValues(options);
    }

    public override IEnumerable<(string Name, bool IsTime)> Gives => _values.Select(value => (value.Name, value.IsTime));

    public override void Apply(Sample sample, Findings findings)
    {
        if (_takesDecay && sample.Signal is EchoTrain named && RelaxationModels.Of(named) != RelaxationModel.Cpmg)
        {
            findings.Flags.Add(WrongSignal.Flag("ilt", "a decay, unless its model is ir or sr"));
            return;
        }

        var result = _isMap
            ? WrongSignal.Expect<EchoSeries>(sample, findings, "t1-t2", "a series of echo trains") is { } series
                ? _inverter.Invert(series)
                : null
            : WrongSignal.Expect<EchoTrain>(sample, findings, "ilt", "a decay or a recovery") is { } train
                ? _inverter.Invert(train)
                : null;
        findings.Workings.AddRange(result is null ? [] : [result]);
        findings.Flags.AddRange(result?.Flags ?? []);
        foreach (var (name, _, pick) in _values)
        {
            if (result?.Total is not null && pick(result, sample) is { } value)
            {
                findings.Values[name] = value;
            }
        }
    }

    private static double? ReadAlpha(TomlSection section) =>
        section.IsText("alpha") && section.Choice("alpha", "auto") is not null ? null
        : section.Number("alpha") is var alpha && alpha is null or (>= 0 and <= LaplaceInverter.LargestAlpha) ? alpha
        : throw section.Error("alpha", "alpha must be \"auto\", or a number from 0 to 1e30.");

    private static (double, double)? ReadRange(TomlSection section, string key) =>
        section.RisingSeconds(key) switch
        {
            [] => null,
            [var min, var max] => (min, max),
            _ => throw section.Error(key, $"{key} must be two durations, such as [\"0.1ms\", \"10s\"]."),
        };

    private static DistributionPeak? Largest(RelaxationDistribution result) => result.Peaks.MaxBy(peak => peak.Fraction.Value);

    private void ListValues(InversionOptions options)
    {
        var time = _isMap ? "t2" : options.Model.TimeName().ToLowerInvariant();
        _values.Add(($"{time}_log_mean", true, (result, _) => result.LogMean));
        _values.Add(("total", false, (result, _) => result.Total));
        _values.Add(($"{time}_peak", true, (result, _) => Largest(result)?.Time));
        if (_isMap)
        {
            _values.Insert(0, ("t1_log_mean", true, (result, _) => result.Map?.T1LogMean));
            _values.Add(("t1_peak", true, (result, _) => Largest(result)?.T1));
        }

        _values.Add(("peak_fraction", false, (result, _) => Largest(result)?.Fraction));
        foreach (var band in Enumerable.Range(0, options.Cutoffs.Count == 0 ? 0 : options.Cutoffs.Count + 1))
        {
            _values.Add(($"fraction_{band + 1}", false, (result, _) => result.Bands[band].Fraction));
        }

        if (options.Offset)
        {
            var isEfficiency = _isMap || options.Model == RelaxationModel.InversionRecovery;
            _values.Add(
                (isEfficiency ? "inversion_efficiency" : "baseline", false, (result, _) => result.InversionEfficiency ?? result.Offset)
            );
        }

        _values.Add(
            ("total_per_gram", false, (result, sample) =>
                (result.Total, sample.Mass) is ({ } total, { } mass) ? FitStep.PerGramOf(total, mass) : null
            )
        );
    }
}
