using Nmr.Edge.Formats.Toml;

namespace Nmr.Edge.Station.Methods.Steps;

internal delegate AnalysisStep StepReader(TomlSection section, StepContext context);

/// <summary>Every analysis step, by its name in a method file.</summary>
internal static class StepReaders
{
    public static IReadOnlyDictionary<string, StepReader> ByName { get; } =
        new Dictionary<string, StepReader>
        {
            ["fit"] = (section, _) => new FitStep(section),
            ["solid"] = (section, context) => new SolidStep(section, context),
            ["ilt"] = (section, _) => new InversionStep(section, isMap: false),
            ["t1-t2"] = (section, _) => new InversionStep(section, isMap: true),
            ["spectrum"] = (section, _) => new SpectrumStep(section),
            ["mixture"] = (section, _) => new MixtureStep(section),
            ["targets"] = (section, _) => new TargetsStep(section),
            ["model"] = (section, context) => new ModelStep(section, context),
            ["calibrate"] = CalibrateStep.Read,
        };
}
