using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Documents;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Applies a trained model to the spectrum that an earlier step made, or else to the sample's own signal.</summary>
internal sealed class ModelStep : AnalysisStep
{
    public const string Mismatch = "model-mismatch";

    private const string Kind = "models";

    private readonly Document _document;
    private readonly ChemometricModel _model;

    /// <summary>Null for a model that gives a class, or only screens for outliers.</summary>
    private readonly string? _property;

    public ModelStep(TomlSection section, StepContext context)
    {
        section.Allow("step", "model", "property", "outlier_limit");
        var name = section.Text("model") ?? throw section.Missing("model");
        _document = Document.Find(Kind, name, context.DataFolder, context.MethodFolder)
            ?? throw section.Error(
                "model",
                $"there is no model \"{name}\". Make {Path.Join(context.DataFolder, Kind, name)}.json with `nmr-edge model train`. "
                    + (Document.Names(Kind, context.DataFolder).ToList() is [_, ..] names ? Spelling.Suggest(name, names) : "")
            );
        try
        {
            _model = ChemometricModel
                .FromJson(_document.File.Text)
                .WithOutlierLimit(section.Number("outlier_limit", UsualLimits.Allows, UsualLimits.Range));
        }
        catch (FormatException error)
        {
            throw new InputException(_document.File.Path, error.Message);
        }

        if (_model.Preparation.Axes is not [{ Unit: VariableAxis.Ppm or VariableAxis.Seconds }])
        {
            throw section.Error(
                "model",
                $"the model \"{name}\" takes {string.Join(" and ", _model.Preparation.Axes)}, not one spectrum or decay."
            );
        }

        if (_model.Method is ModelMethod.Pls or ModelMethod.SpaMlr)
        {
            _property = section.Text("property") ?? _model.Target;
        }
        else if (section.Text("property") is not null)
        {
            throw section.Error("property", $"the model \"{name}\" gives no value to name.");
        }

        if (_model.Classes.Count > 0)
        {
            context.Classes = context.Classes is null
                ? _model.Classes
                : throw section.Error("model", "an earlier step gives the class already.");
        }
    }

    public override IEnumerable<Document> Documents => [_document];

    public override IEnumerable<(string Name, bool IsTime)> Gives => _property is null ? [] : [(_property, _model.Unit == "s")];

    public override void Apply(Sample sample, Findings findings)
    {
        if (!findings.IsValid)
        {
            return;
        }

        if (_model.Simulated && !sample.Simulated)
        {
            findings.Flags.Add(DoesNotApply("it was trained on the simulator, so train one on this instrument."));
            return;
        }

        Prediction prediction;
        try
        {
            var takesDecay = _model.Preparation.Axes[0].Unit == VariableAxis.Seconds;
            var signal = takesDecay ? sample.Signal : findings.Processed ?? sample.Signal;
            var trace = Trace.Of(signal ?? throw new ArgumentException("there is no signal."));
            prediction = _model.Predict([trace], Rivals(trace, findings.Workings.OfType<SpectrumResult>().LastOrDefault(Gave)?.Doubt));

            bool Gave(SpectrumResult result) => ReferenceEquals(result.Spectrum, signal);
        }
        catch (ArgumentException error)
        {
            findings.Flags.Add(DoesNotApply(error.Message));
            return;
        }

        findings.Use(new UsedCalibration("model", _document.Name, _model.Version, _document.Sha256));
        findings.Flags.AddRange(prediction.Flags.Select(flag => flag with { Message = $"Model \"{_document.Name}\": {flag.Message}" }));
        findings.Class = prediction.Class ?? findings.Class;

        // The interval of an outlier's value would be no promise at all.
        if (_property is not null && prediction is { IsOutlier: false, Value: { } estimate })
        {
            findings.Report(_property, estimate);
        }
    }

    /// <summary>The spectrum under each other phase and baseline that its data allow.</summary>
    private static IEnumerable<(string, Trace[])> Rivals(Trace spectrum, SpectrumDoubt? doubt) =>
        (doubt?.Rivals ?? []).Select(rival =>
            (rival.Name, new[] { spectrum with { Values = [.. spectrum.Values.Zip(rival.Difference, (value, more) => value + more)] } })
        );

    private Flag DoesNotApply(string reason) =>
        Flag.Invalid(Mismatch, $"The model \"{_document.Name}\" does not apply to this sample: {reason}");
}
