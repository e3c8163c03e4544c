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
            if (specimen.Fuel is not null)
            {
                json.WriteString("class", specimen.Fuel.Grade);
            }

            json.WriteStartObject("values");
            foreach (var (name, value) in ValuesOf(specimen))
            {
                json.WriteNumber(name, value);
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
        stream.Flush();
    }

    private static (string, double)[] ValuesOf(Specimen specimen) =>
        specimen.Fuel is { } fuel
            ? [("biodiesel", fuel.BiodieselPercent), ("density", fuel.Density), ("mass", specimen.Grams)]
            :
            [
                ("oil", specimen.OilPercent),
                ("moisture", specimen.MoisturePercent),
                ("t1", specimen.T1),
                ("mass", specimen.Grams),
                ("t2", specimen.MonoT2()),
                ("t2_short", specimen.ShortT2),
                ("t2_long", specimen.LongT2),
            ];
}
