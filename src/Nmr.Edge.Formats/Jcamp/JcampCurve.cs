using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>The one real or complex curve of a block, in true units, whether it is stored as XYDATA, XYPOINTS or NTUPLES.</summary>
/// <param name="Unit">Of x, as written.</param>
internal sealed record JcampCurve(double[] X, double[] Real, double[] Imaginary, string Unit)
{
    public IReadOnlyList<Flag> Flags { get; private init; } = [];

    public static JcampCurve Of(JcampBlock block)
    {
        if ((block.Find("XYDATA") ?? block.Find("XYPOINTS")) is { } table)
        {
            var plain = Decode(table, block.Number("XFACTOR"), block.Number("YFACTOR"), block.Number("NPOINTS"), () =>
                (block.Required("FIRSTX"), block.Required("LASTX"))
            );
            return plain with { Unit = block.Text("XUNITS") ?? "" };
        }

        var tables = block.Records.Where(record => record.Label == "DATATABLE").ToList();
        if (tables.Count > 2 || block.Advisory("NUM DIM") > 1 || (tables is [var one, var two] && Symbol(one) == Symbol(two)))
        {
            throw new InputException(block.Source, "the data have more than one dimension. Export one row.");
        }

        var pages = tables.OrderBy(page => Symbol(page) == "I").Select(Page).ToList();
        return pages[0] with { Imaginary = pages is [_, var imaginary] ? imaginary.Real : [], Unit = block.Attribute("UNITS", "X") ?? "" };

        JcampCurve Page(JcampRecord page) =>
            Decode(
                page,
                block.AttributeNumber("FACTOR", "X"),
                block.AttributeNumber("FACTOR", Symbol(page)),
                block.AttributeNumber("VAR_DIM", "X") ?? block.Number("NPOINTS"),
                () => (End("FIRST"), End("LAST"))
            );

        double End(string label) => block.AttributeNumber(label, "X") ?? throw block.Missing(label);
    }

    /// <summary>The R of <c>(X++(R..R))</c> or of <c>(XR..XR)</c>.</summary>
    private static string Symbol(JcampRecord table) =>
        table.Form.IndexOf("..", StringComparison.Ordinal) is > 0 and var dots
            ? table.Form[dots - 1].ToString()
            : throw table.Error($"{InputException.Quote(table.Form)} is no form of table that I know.");

    private static JcampCurve Decode(
        JcampRecord table,
        double? xFactor,
        double? yFactor,
        double? count,
        Func<(double First, double Last)> ends
    )
    {
        var (x, y) = JcampTable.IsEvenlySpaced(table) ? (null, JcampTable.Ordinates(table)) : JcampTable.Pairs(table);

        // Varian counts one point too many.
        if (y.Length < 2 || count - y.Length is not (null or 0 or 1))
        {
            throw table.Error($"the header says {count} points, but the table has {y.Length}. The file is cut short or damaged.");
        }

        if (x is null)
        {
            var (first, last) = ends();
            x = SpectrumParts.Axis(first, last, y.Length);
        }
        else
        {
            x = [.. x.Select(stored => stored * (xFactor ?? 1))];
        }

        return new JcampCurve(x, [.. y.Select(stored => stored * (yFactor ?? 1))], [], "")
        {
            Flags = count > y.Length ? [Flag.Warning("point-count", $"The header says {count} points, but the table has {y.Length}.")] : [],
        };
    }
}
