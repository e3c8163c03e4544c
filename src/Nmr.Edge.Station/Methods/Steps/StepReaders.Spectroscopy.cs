namespace Nmr.Edge.Station.Methods.Steps;

internal static partial class StepReaders
{
    static partial void AddSpectroscopy(Dictionary<string, StepReader> readers) =>
        readers["spectrum"] = (section, _) => new SpectrumStep(section);
}
