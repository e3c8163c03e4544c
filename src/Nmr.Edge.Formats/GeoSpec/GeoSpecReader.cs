using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.GeoSpec;

/// <summary>Oxford GeoSpec text: sections of settings, then rows of X (ms), Y, Real and Imaginary.</summary>
internal static class GeoSpecReader
{
    public static EchoTrain? TryRead(Table table, ReadOptions options)
    {
        if (table.Preamble is not [var first, ..] || !first.StartsWith("[GITData]", StringComparison.Ordinal))
        {
            return null;
        }

        var test = table.Preamble.FirstOrDefault(line => line.StartsWith("TestType=", StringComparison.Ordinal))?.Trim();
        return table.Columns == 4 && test is "TestType=3" or "TestType=7"
            ? new TimedColumns(table, 0, unitsPerSecond: 1e3, options).Train(2, 3)
            : throw new InputException(
                table.Source,
                "this GeoSpec export does not hold the four columns of a T2 or T1 test (TestType 3 or 7)."
            );
    }
}
