using System.Globalization;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Tests;

public class ShortDecimalTests
{
    [Fact]
    public void Whatever_it_reads_has_the_bits_that_the_general_parser_gives()
    {
        var (random, read) = (new Random(1), 0);
        for (var trial = 0; trial < 100_000; trial++)
        {
            var number = random.Normal() * Math.Pow(10, random.Next(-25, 25));
            var text =
                trial % 2 == 0
                    ? number.ToString($"{"FG"[random.Next(2)]}{random.Next(19)}", CultureInfo.InvariantCulture)
                    : random.GetString("0123456789012345.-+eE", random.Next(9));
            if (ShortDecimal.TryParse(text, '.', out var value))
            {
                Assert.Equal(
                    BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture)),
                    BitConverter.DoubleToInt64Bits(value)
                );
                read++;
            }
        }

        Assert.InRange(read, 30_000, 100_000);
    }
}
