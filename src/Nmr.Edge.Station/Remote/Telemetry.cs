using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Remote;

/// <summary>An instrument's vital signs. A value is null where its part is absent or dead. Times are in seconds.</summary>
public sealed record Telemetry
{
    public int Schema { get; init; } = 1;

    public required string Instrument { get; init; }

    [JsonConverter(typeof(TimestampConverter))]
    public required DateTimeOffset Time { get; init; }

    public double Uptime { get; init; }

    public double? FieldTesla { get; init; }

    public double? SetPointTesla { get; init; }

    public double? CoilVolts { get; init; }

    public double? MagnetCelsius { get; init; }

    /// <summary>In a mass spectrometer's analyser.</summary>
    public double? PressureMillibar { get; init; }

    public bool? FilamentOn { get; init; }

    public double? OvenCelsius { get; init; }

    public double? ProcessorCelsius { get; init; }

    /// <summary>Of the field loop's periods, since the core started.</summary>
    public LoopLateness? Lateness { get; init; }

    public long? LastSeq { get; init; }

    /// <summary>Results that no broker has acknowledged.</summary>
    public long? Outbox { get; init; }

    public long? DiskFreeBytes { get; init; }

    public long? JournalBytes { get; init; }

    public long MemoryBytes { get; init; }

    /// <returns>Null if the text is not telemetry.</returns>
    public static Telemetry? FromJson(string json) => ResultJson.TryRead(json, RemoteJson.Default.Telemetry);

    public string ToJson() => JsonSerializer.Serialize(this, RemoteJson.Default.Telemetry);
}

public sealed record LoopLateness(long Count, double Median, double P99, double Max);
