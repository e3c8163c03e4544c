using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Remote;

/// <summary>The answer to a command.</summary>
public sealed record Reply
{
    public int Schema { get; init; } = 1;

    public required string Instrument { get; init; }

    /// <summary>The command's own, or null if it had none that could be read.</summary>
    public string? Id { get; init; }

    public string? Command { get; init; }

    public bool Ok => Status == ReplyStatus.Done;

    /// <summary>One of <see cref="ReplyStatus"/>.</summary>
    public required string Status { get; init; }

    public required string Message { get; init; }

    [JsonConverter(typeof(TimestampConverter))]
    public required DateTimeOffset Time { get; init; }

    public JsonObject? Data { get; init; }

    public string ToJson() => JsonSerializer.Serialize(this, RemoteJson.Default.Reply);
}

/// <summary>How a command ended. Only with <see cref="Done"/> and <see cref="Failed"/> was it run.</summary>
public static class ReplyStatus
{
    public const string Done = "done",
        Failed = "failed",
        Malformed = "malformed",
        TooLarge = "too-large",
        Forbidden = "forbidden",
        Repeated = "repeated",
        Expired = "expired",
        Retained = "retained",
        Busy = "busy";
}
