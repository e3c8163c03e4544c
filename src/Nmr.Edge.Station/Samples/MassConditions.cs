using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Samples;

/// <summary>Reads how a mass spectrometer measured from the text that goes with its run.</summary>
internal static class MassConditions
{
    public const string Multiplier = "multiplier";
    public const string Simulator = "nmr-edge simulator";

    public static bool AreSimulated(MassRun run) => run.Conditions.GetValueOrDefault(RunConditions.Instrument) == Simulator;

    /// <returns>Null if it is not stated, or is a series.</returns>
    public static double? ElectronVolts(IReadOnlyDictionary<string, string> conditions) =>
        Positive(conditions.GetValueOrDefault(RunConditions.ElectronEnergy));

    /// <returns>Null if it is not stated.</returns>
    public static double? MultiplierVolts(IReadOnlyDictionary<string, string> conditions) =>
        Positive(conditions.GetValueOrDefault(Multiplier)?.TrimEnd('V'));

    private static double? Positive(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number > 0 ? number : null;
}
