using System.Text.Json;
using System.Text.Json.Serialization;

namespace Nmr.Edge.Signals;

/// <summary>A quantity in JSON: <c>{"value", "u", "u95", "unit"}</c>, with null for a number that is not finite.</summary>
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

        return new Quantity(Number("value"), Number("u"), Number("u95"), unit.ToString());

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
