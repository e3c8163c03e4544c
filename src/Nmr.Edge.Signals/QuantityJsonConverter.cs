using System.Text.Json;
using System.Text.Json.Serialization;

namespace Nmr.Edge.Signals;

/// <summary>A quantity in JSON: <c>{"value", "u", "u95", "unit"}</c>, with null for a number that is not finite.</summary>
/// <remarks>One that is wider than its noise makes it also has <c>"widened_by"</c>, with each cause's share of the variance.</remarks>
public sealed class QuantityJsonConverter : JsonConverter<Quantity>
{
    public override Quantity Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var element = JsonElement.ParseValue(ref reader);
        if (
            element.ValueKind != JsonValueKind.Object
            || !element.TryGetProperty("unit", out var unit)
            || unit.ValueKind != JsonValueKind.String
        )
        {
            throw new JsonException("A quantity is an object with a unit.");
        }

        var quantity = new Quantity(Number("value"), Number("u"), Number("u95"), unit.ToString());
        return element.TryGetProperty("widened_by", out var causes) && causes.ValueKind == JsonValueKind.Object
            ? quantity with
            {
                WidenedBy =
                [
                    .. causes
                        .EnumerateObject()
                        .Where(cause => cause.Value.ValueKind == JsonValueKind.Number)
                        .Select(cause => new Widening(cause.Name, cause.Value.GetDouble())),
                ],
            }
            : quantity;

        double Number(string name) =>
            element.TryGetProperty(name, out var number) && number.ValueKind == JsonValueKind.Number ? number.GetDouble() : double.NaN;
    }

    public override void Write(Utf8JsonWriter writer, Quantity value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        Number("value", value.Value);
        Number("u", value.U);
        Number("u95", value.U95);
        writer.WriteString("unit", value.Unit);
        if (value.WidenedBy.Count > 0)
        {
            writer.WriteStartObject("widened_by");
            foreach (var (name, share) in value.WidenedBy)
            {
                Number(name, Math.Round(share, 3));
            }

            writer.WriteEndObject();
        }

        writer.WriteEndObject();

        void Number(string name, double number)
        {
            if (double.IsFinite(number))
            {
                writer.WriteNumber(name, number);
            }
            else
            {
                writer.WriteNull(name);
            }
        }
    }
}
