namespace Nmr.Edge.Station.Methods.Steps;

internal static partial class StepReaders
{
    static partial void AddMetrology(Dictionary<string, StepReader> readers) =>
        readers["model"] = (section, context) => new ModelStep(section, context);
}
