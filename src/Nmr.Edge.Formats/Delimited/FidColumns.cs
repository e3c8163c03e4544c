using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>Which columns of a table hold the two parts of an FID.</summary>
/// <param name="Name">Null for a table's only FID.</param>
internal sealed record FidColumns(int Real, int Imaginary, string? Name = null)
{
    /// <summary>Each FID's columns: by the header's words or, where it names no parts, by their order.</summary>
    public static IReadOnlyList<FidColumns> Of(DataTable table, int time)
    {
        List<int> others = [.. Enumerable.Range(0, table.Columns).Where(column => column != time)];

        // Beside "real", "std real" is its scatter. Among other names it is a sample's.
        var hasPlainPart = others.Exists(column => Stem(column) == "" && RoleOf(Heading(column)) == ColumnRole.Real);
        var roles = others.ToLookup(Role);
        var (reals, imaginaries) = (roles[ColumnRole.Real].OrderBy(Stem).ToList(), roles[ColumnRole.Imaginary].OrderBy(Stem).ToList());
        if (reals is [var real] && imaginaries is [var imaginary])
        {
            return [new(real, imaginary)];
        }

        if (reals.Count > 1 && reals.Select(Stem).SequenceEqual(imaginaries.Select(Stem)))
        {
            return [.. reals.Zip(imaginaries).Order().Select((pair, i) => new FidColumns(pair.First, pair.Second, NameOf(pair.First, i)))];
        }

        var open = others.FindAll(column =>
            Role(column) is ColumnRole.Real or ColumnRole.Imaginary
            || (Role(column) is ColumnRole.Unknown or ColumnRole.Signal && table.HoldsNumbers(column))
        );
        if (open is [var x, var y, var size] && ColumnPlan.IsMagnitudeOf(table.Numbers(x), table.Numbers(y), table.Numbers(size)))
        {
            open.RemoveAt(2);
        }

        return open is [var first, var second] && reals.Count < 2 && imaginaries.Count < 2
            ? [Role(first) == ColumnRole.Imaginary || Role(second) == ColumnRole.Real ? new(second, first) : new(first, second)]
            : throw new InputException(
                table.Source,
                "I cannot tell which columns are the FID's two parts. Head them \"real\" and \"imaginary\", "
                    + "or for several FIDs \"a real\", \"a imaginary\" and so on. For a decay, use fit."
            );

        string Heading(int column) => table.Header?[column] ?? "";

        ColumnRole Role(int column) =>
            !hasPlainPart && Heading(column).Split(' ', '_')[^1] is var last && IsPart(last) ? RoleOf(last) : RoleOf(Heading(column));

        string Stem(int column) => string.Join(' ', Heading(column).Split(' ', '_').Where(word => !IsPart(word)));

        string NameOf(int column, int index) => Stem(column) is { Length: > 0 } stem ? stem : $"FID {index + 1}";
    }

    private static ColumnRole RoleOf(string words) => ColumnName.Parse(words).Role;

    /// <summary>A lone I or Q may as well be a sample's name.</summary>
    private static bool IsPart(string word) => word.Length > 1 && RoleOf(word) is ColumnRole.Real or ColumnRole.Imaginary;
}
