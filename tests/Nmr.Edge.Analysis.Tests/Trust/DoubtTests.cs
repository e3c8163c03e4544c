using System.Text.Json;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests.Trust;

public class DoubtTests
{
    private static readonly Quantity Plain = new(10, 3, 3 * 1.96, "s");

    [Fact]
    public void Three_and_four_make_five_and_the_cause_has_its_share_of_the_variance()
    {
        var wide = Plain.Widen(new Doubt("baseline", 4 * 1.96));

        Assert.Equal((10, 5, 9.8), (wide.Value, Math.Round(wide.U, 9), Math.Round(wide.U95, 9)));
        Assert.Equal(("baseline", 0.64), Assert.Single(wide.WidenedBy.Select(cause => (cause.Name, Math.Round(cause.Share, 9)))));
    }

    [Fact]
    public void An_earlier_cause_keeps_its_size_when_another_is_added()
    {
        var wide = Plain.Widen(new Doubt("baseline", 4 * 1.96)).Widen(Doubt.Covering("shape", 10, 11, 10 - 12 * 1.96, double.NaN));

        Assert.Equal(13, wide.U, 9);
        Assert.Equal([("shape", 12), ("baseline", 4)], wide.DoubtsOf().Select(doubt => (doubt.Name, Math.Round(doubt.U95 / 1.96, 9))));
    }

    [Fact]
    public void The_causes_are_in_the_JSON_only_where_there_are_any_and_are_read_back()
    {
        var converter = new QuantityJsonConverter();
        var reader = new Utf8JsonReader(Json(Plain.Widen(new Doubt("baseline", 4 * 1.96))));

        Assert.Equal([new Widening("baseline", 0.64)], converter.Read(ref reader, typeof(Quantity), new()).WidenedBy);
        Assert.Equal(["value", "u", "u95", "unit"], JsonElement.Parse(Json(Plain)).EnumerateObject().Select(field => field.Name));

        byte[] Json(Quantity quantity)
        {
            using var stream = new MemoryStream();
            using (var writer = new Utf8JsonWriter(stream))
            {
                converter.Write(writer, quantity, new());
            }

            return stream.ToArray();
        }
    }
}
