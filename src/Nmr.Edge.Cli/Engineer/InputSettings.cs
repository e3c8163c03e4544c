using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Hardware.Converters;

namespace Nmr.Edge.Cli.Engineer;

/// <summary>The flags that choose an analogue input, and how its readings are shown.</summary>
internal static class InputSettings
{
    private const int MostOversampling = 4096;

    private static readonly Setting ConverterSetting = new(
        "converter",
        "NAME",
        $"{string.Join(", ", AnalogueInput.Converters)}. Default: hall, or detector on a mass spectrometer."
    );
    private static readonly Setting Channel = new("channel", "N", "From 0. Default: 0.");
    private static readonly Setting Gain = new(
        "gain",
        "X|auto",
        "One of the converter's gains. Default: auto, the highest that does not clip."
    );
    private static readonly Setting Oversampling = new("oversampling", "N", "Conversions to average for each reading. Default: 1.");

    public static Setting[] All => [ConverterSetting, Channel, Gain, Oversampling];

    public static AnalogueInput From(SettingValues values, string usual)
    {
        var name = values.Text(ConverterSetting)?.ToLowerInvariant() ?? usual;
        return new AnalogueInput(values.Among(ConverterSetting, name, AnalogueInput.Converters), values.Count(Channel, least: 0) ?? 0)
        {
            Gain = values.Text(Gain) == "auto" ? null : values.Value(Gain, SettingValues.ParseNumber, "a number, or auto"),
            Oversampling = (values.Count(Oversampling, least: 1) ?? 1) is <= MostOversampling and var count
                ? count
                : throw values.Wrong(Oversampling, $"must be at most {MostOversampling}."),
        };
    }

    public static string Describe(Reading reading) =>
        FormattableString.Invariant(
            $"{reading.Value,12:F6} ± {1.96 * reading.U:F6} {reading.Unit}  gain {reading.Gain,-5:G3}{(reading.Clipped ? " CLIPPED" : "")}"
        );
}
