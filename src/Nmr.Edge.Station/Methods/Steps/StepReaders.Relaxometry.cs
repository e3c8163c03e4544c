namespace Nmr.Edge.Station.Methods.Steps;

internal static partial class StepReaders
{
    static partial void AddRelaxometry(Dictionary<string, StepReader> readers)
    {
        readers["ilt"] = (section, _) => new InversionStep(section, isMap: false);
        readers["t1-t2"] = (section, _) => new InversionStep(section, isMap: true);
    }
}
