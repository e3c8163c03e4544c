using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Alarms;

[JsonConverter(typeof(JsonStringEnumConverter<AlarmState>))]
public enum AlarmState
{
    [JsonStringEnumMemberName("raised")]
    Raised,

    [JsonStringEnumMemberName("acknowledged")]
    Acknowledged,

    [JsonStringEnumMemberName("cleared")]
    Cleared,
}

/// <summary>Something that a person should see to, as of its latest change.</summary>
public sealed record Alarm
{
    /// <summary>The version of this JSON. Fields may be added without changing it.</summary>
    public int Schema { get; init; } = 1;

    public required string Instrument { get; init; }

    /// <summary>A kebab-case word. Results that it touches carry the flag of the same name.</summary>
    public required string Name { get; init; }

    public required AlarmState State { get; init; }

    /// <summary>Whether it keeps the line from giving usable results.</summary>
    public required bool Blocking { get; init; }

    public required string Message { get; init; }

    /// <summary>When it came into this state.</summary>
    [JsonConverter(typeof(TimestampConverter))]
    public required DateTimeOffset Time { get; init; }

    /// <summary>When it was raised.</summary>
    [JsonConverter(typeof(TimestampConverter))]
    public required DateTimeOffset Since { get; init; }

    public string? AcknowledgedBy { get; init; }

    public string ToJson() => JsonSerializer.Serialize(this, AlarmJson.Default.Alarm);
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(Alarm))]
internal sealed partial class AlarmJson : JsonSerializerContext;
