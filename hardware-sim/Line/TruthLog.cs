using System.Text.Json;

namespace Nmr.Edge.Sim.Line;

/// <summary>Writes what each sample truly is, as JSON Lines, named and scaled as in results.</summary>
internal static class TruthLog
{
    public static void Write(Stream stream, Specimen specimen)
    {
        using (var json = new Utf8JsonWriter(stream))
        {
            json.WriteStartObject();
            json.WriteString("sample", specimen.Code);
            json.WriteStartObject("values");
            json.WriteNumber("oil", specimen.OilPercent);
            json.WriteNumber("moisture", specimen.MoisturePercent);
            json.WriteNumber("t1", specimen.T1);
            json.WriteNumber("mass", specimen.Grams);
            json.WriteNumber("t2", specimen.MonoT2());
            json.WriteNumber("t2_short", specimen.ShortT2);
            json.WriteNumber("t2_long", specimen.LongT2);
            json.WriteEndObject();
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
        stream.Flush();
    }
}
