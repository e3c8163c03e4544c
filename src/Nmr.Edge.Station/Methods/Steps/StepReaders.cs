using Nmr.Edge.Formats.Toml;

namespace Nmr.Edge.Station.Methods.Steps;

internal delegate AnalysisStep StepReader(TomlSection section, StepContext context);

/// <summary>Every analysis step, by its name in a method file.</summary>
internal static partial class StepReaders
{
    public static IReadOnlyDictionary<string, StepReader> ByName { get; } = All();

    private static Dictionary<string, StepReader> All()
    {
        Dictionary<string, StepReader> readers = new()
        {
            ["fit"] = (section, _) => new FitStep(section),
            ["calibrate"] = CalibrateStep.Read,
        };
        AddRelaxometry(readers);
        AddSpectroscopy(readers);
        AddMetrology(readers);
        AddMassSpectrometry(readers);
        AddInstrument(readers);
        return readers;
    }

    static partial void AddRelaxometry(Dictionary<string, StepReader> readers);

    static partial void AddSpectroscopy(Dictionary<string, StepReader> readers);

    static partial void AddMetrology(Dictionary<string, StepReader> readers);

    static partial void AddMassSpectrometry(Dictionary<string, StepReader> readers);

    static partial void AddInstrument(Dictionary<string, StepReader> readers);
}
