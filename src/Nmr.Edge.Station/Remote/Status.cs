using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Remote;

/// <summary>What an instrument is doing. Only <see cref="State"/> is certain to be there: the will has nothing else.</summary>
public sealed record Status
{
    public const string Running = "running",
        Paused = "paused",
        Held = "held",
        Offline = "offline";

    public required string State { get; init; }

    public int? Schema { get; init; }

    public string? Instrument { get; init; }

    public string? Method { get; init; }

    /// <summary>What brings the samples: <c>feeder</c>, <c>hand</c>, <c>timer</c> or <c>inbox</c>.</summary>
    [JsonInclude]
    internal string? Sampler { get; init; }

    public bool? Simulated { get; init; }

    public string? Software { get; init; }

    /// <summary>Why the line takes no samples.</summary>
    public IReadOnlyList<string>? Holds { get; init; }

    /// <summary>Those that stand now, so that a newcomer need not wait for a change.</summary>
    public IReadOnlyList<Alarm>? Alarms { get; init; }

    /// <returns>Null if the text is not a status.</returns>
    public static Status? FromJson(string json) => ResultJson.TryRead(json, RemoteJson.Default.Status);

    public string ToJson() => JsonSerializer.Serialize(this, RemoteJson.Default.Status);
}
