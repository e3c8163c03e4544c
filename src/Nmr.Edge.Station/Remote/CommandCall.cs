using System.Text.Json;

namespace Nmr.Edge.Station.Remote;

/// <summary>A command's fields. A getter gives null for an absent one, and throws <see cref="CommandException"/> for a wrong one.</summary>
public sealed class CommandCall
{
    private readonly JsonElement _fields;

    internal CommandCall(JsonElement fields) => _fields = fields;

    /// <summary>The sender, as the journal names them.</summary>
    public string By { get; internal init; } = "";

    /// <summary>Cancelled when the service stops, and not when the sender goes away.</summary>
    public CancellationToken Stopping { get; internal init; }

    public static CommandException Missing(string name) => new($"The field \"{name}\" is missing.");

    public string? Text(string name) => Field(name, "text in quotes", JsonValueKind.String)?.GetString();

    public bool? Switch(string name) => Field(name, "true or false", JsonValueKind.True, JsonValueKind.False)?.GetBoolean();

    public double? Number(string name) =>
        Field(name, "a number", JsonValueKind.Number) is not { } field ? null
        : field.TryGetDouble(out var number) && double.IsFinite(number) ? number
        : throw Wrong(name, "a finite number");

    public long? Count(string name, long least) =>
        Number(name) is not { } number ? null
        : double.IsInteger(number) && number >= least && number < 1e15 ? (long)number
        : throw Wrong(name, $"a whole number, {least} or more");

    /// <summary>A list of objects; empty when absent.</summary>
    public IReadOnlyList<CommandCall> List(string name) =>
        Field(name, "a list of objects", JsonValueKind.Array) is { } list
            ?
            [
                .. list.EnumerateArray()
                    .Select(item =>
                        item.ValueKind == JsonValueKind.Object ? new CommandCall(item) : throw Wrong(name, "a list of objects")
                    ),
            ]
            : [];

    private static CommandException Wrong(string name, string expected) => new($"The field \"{name}\" must be {expected}.");

    private JsonElement? Field(string name, string expected, params JsonValueKind[] kinds) =>
        !_fields.TryGetProperty(name, out var field) || field.ValueKind == JsonValueKind.Null ? null
        : kinds.Contains(field.ValueKind) ? field
        : throw Wrong(name, expected);
}
