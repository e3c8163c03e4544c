using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Turns a measured value into a property, by the line through a calibration file's standards.</summary>
internal sealed class CalibrateStep : AnalysisStep
{
    private const int Format = 1;

    private readonly string _property;
    private readonly string _unit;
    private readonly string _signal;
    private readonly CalibrationLine _line;
    private readonly CalibrationConditions _conditions;

    private CalibrateStep(Document document)
    {
        Document = document;
        var root = TomlSection.Parse(document.File, Format);
        root.Allow("property", "unit", "signal", "simulated", "standards", "conditions");
        _property = root.Text("property") ?? throw root.Missing("property");
        _unit = root.Text("unit") ?? throw root.Missing("unit");
        _signal = root.Text("signal") ?? throw root.Missing("signal");
        _conditions = new CalibrationConditions(root);
        CalibrationPoint[] standards = [.. root.Sections("standards").Select(ReadStandard)];
        try
        {
            _line = new CalibrationLine(standards);
        }
        catch (ArgumentException error)
        {
            throw root.Error("standards", error.Message);
        }
    }

    public Document Document { get; }

    public override IEnumerable<Document> Documents => [Document];

    public override IEnumerable<(string Name, bool IsTime)> Gives => [(_property, _unit == "s")];

    public static CalibrateStep Read(TomlSection section, StepContext context)
    {
        section.Allow("step", "calibration");
        var name = section.Text("calibration") ?? throw section.Missing("calibration");
        return Find(name, section, "calibration", context)
            ?? throw section.Error(
                "calibration",
                $"there is no calibration \"{name}\". {Spelling.Suggest(name, Document.Names("calibrations", context.DataFolder))}"
            );
    }

    /// <param name="key">The key in the method that asks for it, for an error's line.</param>
    public static CalibrateStep? Find(string name, TomlSection section, string key, StepContext context)
    {
        var step = Document.Find("calibrations", name, context.DataFolder, context.MethodFolder) is { } document
            ? new CalibrateStep(document)
            : null;
        return step is null || context.Values.ContainsKey(step._signal)
            ? step
            : throw section.Error(key, $"the calibration \"{name}\" needs the value \"{step._signal}\", which no earlier step gives.");
    }

    public override void Apply(Sample sample, Findings findings)
    {
        if (!findings.IsValid)
        {
            return;
        }

        if (_conditions.Mismatch(sample) is { } mismatch)
        {
            findings.Flags.Add(Flag.Invalid("calibration-mismatch", $"The calibration \"{Document.Name}\" does not apply: {mismatch}."));
        }
        else if (!findings.Values.TryGetValue(_signal, out var signal))
        {
            findings.Flags.Add(Judgement.Missing(_signal));
        }
        else
        {
            var property = _line.Predict(signal, _unit);
            findings.Values.Insert(0, _property, property);
            if (property.Value + 2 * property.U95 < _line.Lowest || property.Value - 2 * property.U95 > _line.Highest)
            {
                findings.Flags.Add(
                    Flag.Invalid(
                        "outside-calibration",
                        FormattableString.Invariant(
                            $"{_property} is outside the standards' range of {_line.Lowest} to {_line.Highest} {_unit}."
                        )
                    )
                );
            }
        }
    }

    private static CalibrationPoint ReadStandard(TomlSection standard)
    {
        standard.Allow("reference", "signal", "u");
        return new CalibrationPoint(
            standard.Number("reference") ?? throw standard.Missing("reference"),
            standard.Number("signal") ?? throw standard.Missing("signal"),
            (standard.Number("u") ?? 0) is >= 0 and var u ? u : throw standard.Error("u", "u cannot be negative.")
        );
    }
}
