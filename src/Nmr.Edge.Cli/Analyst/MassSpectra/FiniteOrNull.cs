using System.Text.Json;
using System.Text.Json.Serialization;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>Writes null for a number that is not finite, which JSON cannot hold.</summary>
internal sealed class FiniteOrNull : JsonConverter<double>
{
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
    {
        if (double.IsFinite(value))
        {
            writer.WriteNumberValue(value);
        }
        else
        {
            writer.WriteNullValue();
        }
    }
}
