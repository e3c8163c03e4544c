using Nmr.Edge.Hardware.Converters;

namespace Nmr.Edge.Acquisition.Field;

/// <summary>The coil, the Hall pair and the loop between them. The defaults suit the simulated magnet.</summary>
public sealed record FieldSettings
{
    /// <summary>The protons' gyromagnetic ratio, from CODATA.</summary>
    public const double HertzPerTesla = 42.577478e6;

    private const double HallRangeVolts = 0.256;

    /// <summary>For small changes, which the iron does not follow.</summary>
    public double CoilTeslaPerVolt { get; init; } = 0.8e-3;

    /// <summary>The DAC stays within this, either way.</summary>
    public double CoilLimitVolts { get; init; } = 9.5;

    public double SlewVoltsPerSecond { get; init; } = 20;

    /// <summary>The share of an error that is corrected at once.</summary>
    public double Proportional { get; init; } = 1;

    /// <summary>The share of an error that is corrected in each second. The ratio of the two gains should be the coil's lag.</summary>
    public double IntegralPerSecond { get; init; } = 10;

    /// <summary>Of the difference between the two sensors, at <see cref="HallCelsius"/>.</summary>
    public double HallVoltsPerTesla { get; init; } = 0.4267;

    /// <summary>That difference in no field.</summary>
    public double HallOffsetVolts { get; init; }

    /// <summary>The share by which the sensitivity changes for each kelvin.</summary>
    public double HallPerKelvin { get; init; } = -3e-4;

    public double HallCelsius { get; init; } = 35;

    /// <summary>Above this the coil and the transmitter are switched off, until the magnet is one kelvin below it.</summary>
    public double MostCelsius { get; init; } = 40;

    /// <summary>The field that gives this difference between the sensors, at this temperature.</summary>
    public double HallTesla(double volts, double celsius) =>
        (volts - HallOffsetVolts) / (HallVoltsPerTesla * (1 + HallPerKelvin * (celsius - HallCelsius)));

    /// <summary>The strongest field that the Hall converter's range holds.</summary>
    internal double HallRangeTesla => (HallRangeVolts - Math.Abs(HallOffsetVolts)) / Math.Abs(HallVoltsPerTesla);

    /// <summary>The field at the pair's newest conversion.</summary>
    /// <returns>Null at an end of the converter's range.</returns>
    internal double? ReadHall(Ads1115Converter hall, double? celsius) =>
        hall.Latest(channel: 0, Ads1115Converter.HighestGain) is var code && Math.Abs(code) < short.MaxValue
            ? HallTesla(hall.ValueOf(code, Ads1115Converter.HighestGain), celsius ?? HallCelsius)
            : null;
}
