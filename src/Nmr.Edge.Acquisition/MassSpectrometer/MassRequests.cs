using System.Text.Json.Serialization;
using Nmr.Edge.Acquisition.Core;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>A chromatograph's temperatures in °C and its flow in mL/min: as wanted, or as read.</summary>
public readonly record struct Zones(double Oven, double Injector, double Separator, double Flow);

/// <summary>A mass spectrometer's slow readings.</summary>
/// <param name="Zones">Null without a chromatograph.</param>
/// <param name="SetPoints">Null while it is not heated.</param>
public sealed record Gauges(double Millibar, bool Emitting, Zones? Zones, Zones? SetPoints);

/// <summary>The whole state that is wanted, so that saying it twice, or to a new core, does no harm. The default is all off.</summary>
/// <param name="Zones">Null switches the heaters off, and leaves the flow as it is.</param>
internal readonly record struct MassState(bool Filament, double ElectronVolts, double MultiplierVolts, Zones? Zones)
{
    public bool Calibrant { get; init; }

    public bool Sample { get; init; }

    public bool Split { get; init; }

    public bool Purge { get; init; }
}

[JsonDerivedType(typeof(SetRequest), "set")]
[JsonDerivedType(typeof(VisitRequest), "visit")]
[JsonDerivedType(typeof(SweepRequest), "sweep")]
[JsonDerivedType(typeof(InjectRequest), "inject")]
internal abstract record MassRequest : CoreRequest
{
    internal static CoreWire Family { get; } = new("mass", MassCoreJson.Default.MassRequest, MassCoreJson.Default.ScanReply);

    internal override CoreWire Wire => Family;
}

internal sealed record ScanReply(RawScan? Scan) : CoreReply;

[JsonSourceGenerationOptions(DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(MassRequest))]
[JsonSerializable(typeof(ScanReply))]
internal sealed partial class MassCoreJson : JsonSerializerContext;

/// <summary>Also ends a chromatograph's run.</summary>
/// <param name="Continues">Refuses it if the filament has gone off meanwhile, even by a trip that has since cleared.</param>
internal sealed record SetRequest(MassState State, bool Continues = false) : MassRequest;

/// <summary>Injects now. The core then follows the schedule by its own clock.</summary>
internal sealed record InjectRequest(RunSchedule Schedule) : MassRequest;

/// <param name="At">The run's time before which it must not start.</param>
internal abstract record ScanRequest(int Conversions, double? At) : MassRequest
{
    /// <summary>The longest time from one scan of a run to the next.</summary>
    public double Pause { get; init; }
}

/// <summary>Goes to each control in turn, and reads the detector there. A control is the DAC's volts on a quadrupole, and tesla on a sector.</summary>
internal sealed record VisitRequest(
    [property: JsonConverter(typeof(BlockConverter<double>))] double[] Controls,
    int Conversions,
    double? At
) : ScanRequest(Conversions, At)
{
    internal override double Duration => Pause + Controls.Length * (0.005 + 2e-4 * Conversions) + 6 * Math.Min(Controls.Length, 50);
}

/// <summary>Ramps the magnet from one field to another, or as near to them as it can go.</summary>
internal sealed record SweepRequest(double FromTesla, double ToTesla, double SecondsPerDecade, int Conversions, double? At)
    : ScanRequest(Conversions, At)
{
    internal override double Duration => Pause + 20 + 4 * SecondsPerDecade;
}

/// <summary>The detector's volts at each point. A sweep also has each point's time, and the Hall pair's readings, in seconds from its start.</summary>
/// <param name="Start">In seconds from the injection.</param>
/// <param name="Clipped">How many conversions were at an end of the range.</param>
/// <param name="Repeated">Whether the ADC lost more starts than chance explains.</param>
internal sealed record RawScan(
    double Start,
    double Seconds,
    [property: JsonConverter(typeof(BlockConverter<double>))] double[] Volts,
    int Clipped,
    bool Repeated
)
{
    [JsonConverter(typeof(BlockConverter<double>))]
    public double[] Times { get; init; } = [];

    [JsonConverter(typeof(BlockConverter<double>))]
    public double[] FieldTimes { get; init; } = [];

    [JsonConverter(typeof(BlockConverter<double>))]
    public double[] Tesla { get; init; } = [];
}
