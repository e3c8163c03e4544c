using System.Text.RegularExpressions;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Studies;

/// <summary>Finds the columns of each kind of validation table.</summary>
internal static partial class StudyTables
{
    /// <param name="x">The reference's column, where the user names it.</param>
    /// <param name="y">The signal's column, where the user names it.</param>
    public static (CalibrationPoint[] Points, string Reference, string Signal) Standards(
        DataTable table,
        string? x = null,
        string? y = null
    )
    {
        RefuseSummaryRow(table);
        var reference = x is null ? table.Find("x", "reference", "concentration") : table.Column(x);
        var signal = y is null ? table.Find("y", "signal", "response", "area", "absorbance") : table.Column(y);
        var numeric = Enumerable
            .Range(0, table.Columns)
            .Where(column => column != reference && column != signal && table.HoldsNumbers(column));
        var (spare, wanted) = (new Queue<int>(numeric), (reference is null ? 1 : 0) + (signal is null ? 1 : 0));
        if (spare.Count > wanted && table.Find("id", "sample", "standard", "no", "index", "replicate") is { } label)
        {
            spare = new(spare.Where(column => column != label));
        }

        if (wanted > 0 && spare.Count != wanted)
        {
            throw spare.Count < wanted
                ? table.TooFewNumbers("a calibration needs two columns of numbers: the reference value x, then the signal y.")
                : new InputException(
                    table.Source,
                    "the table has more than two columns of numbers. Name the reference's with --x and the signal's with --y."
                );
        }

        var (across, up) = (reference ?? spare.Dequeue(), signal ?? spare.Dequeue());
        return (
            [.. table.Numbers(across).Zip(table.Numbers(up), (known, found) => new CalibrationPoint(known, found, 0))],
            table.Header is null ? "x" : table.NameOf(across),
            table.Header is null ? "y" : table.NameOf(up)
        );
    }

    /// <summary>The columns of the names and the reference values of standards that the instrument has measured.</summary>
    public static (int Samples, int Values) References(DataTable table, string? asked, string property)
    {
        var values = asked is not null ? table.Column(asked) : table.Find(property, "reference", "value");
        var samples = table.NameColumn(values) ?? (values == 0 ? 1 : 0);
        var numeric = Enumerable.Range(0, table.Columns).Where(column => column != samples && table.HoldsNumbers(column)).ToList();
        return table.Columns < 2 || numeric.Count == 0
                ? throw new InputException(table.Source, "the table needs a column of sample names and a column of reference values.")
            : values is not null || numeric.Count == 1 ? (samples, values ?? numeric[0])
            : throw new InputException(table.Source, "the table has several columns of numbers. Name the reference value's with --column.");
    }

    public static Replicates[] Groups(DataTable table, string? groupName = null, string? valueName = null)
    {
        var value = valueName is null ? table.Find("value") : table.Column(valueName);
        var group = groupName is null ? table.Find("group") : table.Column(groupName);
        RefuseSummaryRow(table);
        if (table.Columns == 1)
        {
            return [new Replicates("1", table.Numbers(0))];
        }

        // With one column of numbers and text before it, what follows the numbers is remarks.
        if (value is null && Enumerable.Range(0, table.Columns).Where(table.HoldsNumbers).ToList() is [1] && group != 1)
        {
            (group, value) = (group ?? 0, 1);
        }

        var spare = new Queue<int>(Enumerable.Range(0, table.Columns).Where(column => column != value && column != group));
        if (table.Columns > 2 && (value is null || group is null))
        {
            throw new InputException(table.Source, "the table has more than two columns. Name the two to use with --group and --value.");
        }

        var (label, number) = (group ?? spare.Dequeue(), value ?? spare.Dequeue());
        if (value is null && !table.HoldsNumbers(number) && table.HoldsNumbers(label))
        {
            (label, number) = (number, label);
        }

        Replicates[] groups =
        [
            .. Rows(table)
                .GroupBy(row => Label(table, row, label), row => table.Number(row, number), StringComparer.OrdinalIgnoreCase)
                .Select(rows => new Replicates(rows.Key, [.. rows])),
        ];

        // One column for each analyst would otherwise be read as groups, wherever two values happen to be equal.
        return group is null && table.HoldsNumbers(label) && 2 * groups.Count(each => each.Count == 1) > groups.Length
            ? throw new InputException(table.Source, "too few groups have repeats. Each row must be a group's name, then one value.")
            : groups;
    }

    public static Trueness[] Materials(DataTable table)
    {
        RefuseSummaryRow(table);
        const string layout = "material, reference, value and, if known, reference_u";
        var (material, reference, value) = Three(
            table,
            ["material", "name", "sample"],
            ["reference", "known"],
            ["value", "measured"],
            layout
        );
        var doubt = table.Find("reference_u", "u");
        return
        [
            .. Rows(table)
                .GroupBy(row => (Name: Label(table, row, material).ToUpperInvariant(), Reference: table.Number(row, reference)))
                .Select(rows => new Trueness(
                    new Replicates(Label(table, rows.First(), material), [.. rows.Select(row => table.Number(row, value))]),
                    rows.Key.Reference,
                    rows.Max(row =>
                        (doubt is { } column ? table.OptionalNumber(row, column) ?? 0 : 0) is >= 0 and var u
                            ? u
                            : throw table.Error(row, "an uncertainty cannot be negative.")
                    )
                )),
        ];
    }

    public static (string Setting, string Level, double Value)[] Runs(DataTable table)
    {
        RefuseSummaryRow(table);
        var (setting, level, value) = Three(table, ["setting", "factor"], ["level"], ["value", "result"], "setting, level, value");
        return [.. Rows(table).Select(row => (Label(table, row, setting), table.Text(row, level), table.Number(row, value)))];
    }

    /// <summary>A spreadsheet often has rows for its sum or its mean, which would pass for further measurements.</summary>
    /// <param name="sources">A budget's column of names. There a standard deviation is a source like any other.</param>
    public static void RefuseSummaryRow(DataTable table, int? sources = null)
    {
        string[] labels = [.. Rows(table).Select(row => table.Text(row, sources ?? 0))];
        foreach (var (row, label) in labels.Index())
        {
            // SD may also be a sample's or an analyst's name, and a word that recurs names a group or a class.
            var sumsUp = Summary().IsMatch(label) || (sources is null && row == labels.Length - 1 && Spread().IsMatch(label));
            if (
                sumsUp
                && (!labels.Where(other => other == label).Skip(1).Any() || label.StartsWith("mean", StringComparison.OrdinalIgnoreCase))
            )
            {
                throw table.Error(
                    row,
                    $"the row {InputException.Quote(label)} sums up the others. Remove it, or rename it if it does not."
                );
            }
        }
    }

    [GeneratedRegex(
        @"^(?:(?:sub|grand )?totals?|sum|soma|mean|average|média|coverage factor"
            + @"|(?:total|combined|expanded)(?: standard)?(?: uncertainty)?)"
            + @"(?:,? (?:u_?c?|k))?\s*(?:\(.*\))?:?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Summary();

    [GeneratedRegex(
        @"^%?\s*(?:r?sd|s\.d\.|cv|std?\.? ?dev\.?|standard deviation|desvio padrão|median)\s*(?:%|\(.*\))?:?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Spread();

    private static IEnumerable<int> Rows(DataTable table) => Enumerable.Range(0, table.Rows);

    private static string Label(DataTable table, int row, int column) =>
        table.Text(row, column) is { Length: > 0 } text
            ? text
            : throw table.Error(row, $"the cell of {table.NameOf(column)} is empty. Fill it in every row.");

    /// <summary>Three columns by their names or, in a table of just three, by their order.</summary>
    private static (int, int, int) Three(DataTable table, string[] first, string[] second, string[] third, string layout) =>
        (table.Find(first), table.Find(second), table.Find(third)) switch
        {
            ({ } a, { } b, { } c) => (a, b, c),
            (null or 0, null or 1, null or 2) when table.Columns == 3 => (0, 1, 2),
            _ => throw new InputException(table.Source, $"the table needs the columns {layout}."),
        };
}
