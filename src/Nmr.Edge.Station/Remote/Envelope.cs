using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Nmr.Edge.Station.Remote;

/// <summary>Reads what every command has. Each method throws <see cref="CommandException"/> for what is malformed.</summary>
internal static partial class Envelope
{
    public static IReadOnlyList<string> Fields { get; } = ["schema", "id", "command", "expires", "by"];

    public static JsonElement Parse(ReadOnlyMemory<byte> json)
    {
        try
        {
            var text = json.Span.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;

            // Bytes that are not UTF-8, and halves of surrogate pairs, show only when a string is read.
            for (var reader = new Utf8JsonReader(text.Span); reader.Read();)
            {
                _ = reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName ? reader.GetString() : null;
            }

            var fields = JsonElement.Parse(text.Span, new JsonDocumentOptions { AllowDuplicateProperties = false });
            return fields.ValueKind == JsonValueKind.Object ? fields : throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new CommandException("""A command is one JSON object in UTF-8, such as {"id": "a-new-id", "command": "pause"}.""");
        }
    }

    public static string? Short(CommandCall call, string name) =>
        call.Text(name) is var text && text is null or { Length: > 0 and <= 128 }
            ? text
            : throw new CommandException($"The field \"{name}\" must have 1 to 128 characters.");

    /// <summary>A time without a zone could be hours out, and so is refused.</summary>
    public static DateTimeOffset? Expiry(CommandCall call) =>
        call.Text("expires") is not { } text ? null
        : Zoned().IsMatch(text) && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, out var expiry) ? expiry
        : throw new CommandException("The field \"expires\" must be a time with its zone, such as 2026-12-21T10:00:00Z.");

    [GeneratedRegex(@"\A\d{4}-\d\d-\d\d[T ][\d:.,]+(Z|[+-]\d\d:?\d\d)\z", RegexOptions.IgnoreCase)]
    private static partial Regex Zoned();
}
