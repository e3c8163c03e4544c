using System.Text.RegularExpressions;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Formats.Toml;

namespace Nmr.Edge.Formats.Studies;

/// <summary>Reads a budget: a table of sources with their sensitivities, or a TOML file with a model equation.</summary>
internal static partial class BudgetFile
{
    private const int Format = 1;

    /// <summary>Far above real use. Correlations cost the square of it in every Monte Carlo draw.</summary>
    private const int MostSources = 300;

    private static readonly Dictionary<string, Distribution> Shapes = new(StringComparer.OrdinalIgnoreCase)
    {
        ["normal"] = Distribution.Normal,
        ["gaussian"] = Distribution.Normal,
        ["t"] = Distribution.Normal,
        ["student"] = Distribution.Normal,
        ["rectangular"] = Distribution.Rectangular,
        ["rect"] = Distribution.Rectangular,
        ["retangular"] = Distribution.Rectangular,
        ["uniform"] = Distribution.Rectangular,
        ["triangular"] = Distribution.Triangular,
        ["tri"] = Distribution.Triangular,
        ["u-shaped"] = Distribution.UShaped,
        ["u-shape"] = Distribution.UShaped,
        ["ushaped"] = Distribution.UShaped,
        ["u"] = Distribution.UShaped,
        ["arcsine"] = Distribution.UShaped,
    };

    private static readonly string[] Infinite = ["inf", "+inf", "infinite", "infinity", "∞"];

    /// <returns>What builds the model, so that reading is not timed as analysis. It throws <see cref="ArgumentException"/>.</returns>
    public static Func<MeasurementModel> Read(InputFile file, Func<InputFile, DataTable> asTable) =>
        file.Path.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) || EquationLine().IsMatch(file.Text)
            ? FromToml(TomlSection.Parse(file, Format), file.Path)
            : FromTable(asTable(file));

    [GeneratedRegex(@"^[ \t]*equation[ \t]*=", RegexOptions.Multiline)]
    private static partial Regex EquationLine();

    [GeneratedRegex(@"uncert|incerteza|half.?width|tolerance|^(?:u_?(?:i|95)?|sd)\s*(?:[(\[].*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex NamesUncertainty();

    private static Func<MeasurementModel> FromTable(DataTable table)
    {
        InputLimits.Require(table.Source, table.Rows, MostSources, "sources");
        string[][] names =
        [
            ["source", "name"],
            ["value", "uncertainty"],
            ["distribution"],
            ["k", "coverage factor", "divisor"],
            ["sensitivity", "sensitivity coefficient", "c", "ci"],
            ["dof", "degrees of freedom", "df", "nu"],
            ["correlated_with"],
            ["r", "correlation"],
        ];
        int?[] columns = [.. names.Select((each, i) => table.Header is null ? (i < table.Columns ? i : null) : table.Find(each))];
        if (columns is not [{ } source, { } value, var shape, var k, var sensitivity, var dof, var partner, var coefficient])
        {
            throw new InputException(
                table.Source,
                "a budget needs the columns source and value, and may have distribution, k, sensitivity and dof."
            );
        }

        StudyTables.RefuseSummaryRow(table, source);

        // A mistyped heading would leave its default in force, and the answer would look right.
        List<int> unused = [.. Enumerable.Range(0, table.Columns).Where(column => !columns.Contains(column) && table.HoldsNumbers(column))];
        foreach (var column in unused.Where(column => !NamesUncertainty().IsMatch(table.NameOf(column))))
        {
            var absent = names.Where((_, i) => i < 6 && columns[i] is null).Select(each => each[0]).ToList();
            if (absent.Count > 0)
            {
                var name = table.NameOf(column);
                throw new InputException(
                    table.Source,
                    $"{InputException.Quote(name)} is not a budget's column. {Spelling.Suggest(name, absent)}"
                );
            }
        }

        List<BudgetSource> sources = [];
        for (var row = 0; row < table.Rows; row++)
        {
            var degrees = Infinite.Contains(Text(row, dof), StringComparer.OrdinalIgnoreCase) ? null : Number(row, dof);
            var read = Source(table.Text(row, source), table.Number(row, value), Text(row, shape), Number(row, k), degrees, problem =>
                table.Error(row, problem)
            );
            sources.Add(read with { Sensitivity = Number(row, sensitivity) ?? 1 });
        }

        foreach (var column in unused.Where(column => NamesUncertainty().IsMatch(table.NameOf(column))))
        {
            RefuseRivalUncertainty(table, sources, value, column);
        }

        Correlation[] correlations =
        [
            .. Enumerable
                .Range(0, table.Rows)
                .Where(row => Text(row, partner) is not null || Number(row, coefficient) is not (null or 0))
                .Select(row => new Correlation(
                    row,
                    Place(sources, Text(row, partner) ?? "", problem => table.Error(row, problem)),
                    Number(row, coefficient) ?? throw table.Error(row, "correlated_with needs its coefficient, in a column r.")
                )),
        ];
        return () => new MeasurementModel(sources, correlations) { Unit = table.UnitOf(value) ?? "" };

        string? Text(int row, int? column) => column is { } at && !table.IsEmpty(row, at) ? table.Text(row, at) : null;

        double? Number(int row, int? column) => column is { } at ? table.OptionalNumber(row, at) : null;
    }

    /// <summary>Beside a column of uncertainties, "value" may be the estimate. It is not where that column was worked out from it.</summary>
    private static void RefuseRivalUncertainty(DataTable table, List<BudgetSource> sources, int value, int rival)
    {
        foreach (var (row, source) in sources.Index())
        {
            if (table.OptionalNumber(row, rival) is { } given && !Rounds(source.U, given) && !Rounds(source.U * source.Sensitivity, given))
            {
                var (one, other) = (InputException.Quote(table.NameOf(value)), InputException.Quote(table.NameOf(rival)));
                throw table.Error(
                    row,
                    $"{one} and {other} give different uncertainties. Keep one of the two columns, headed \"uncertainty\". "
                        + "A budget's table takes no estimates."
                );
            }
        }

        // Rounding to one figure moves a number by up to a third, and a small contribution may show as 0.
        static bool Rounds(double exact, double given) =>
            given == 0 || Math.Abs(Math.Abs(exact) - Math.Abs(given)) <= 0.34 * Math.Abs(exact);
    }

    private static Func<MeasurementModel> FromToml(TomlSection root, string path)
    {
        root.Allow("name", "unit", "equation", "inputs", "intermediates", "correlations");
        var (given, steps) = (root.Section("inputs") ?? throw root.Missing("inputs"), root.Section("intermediates"));
        InputLimits.Require(path, given.Keys.Count + (steps?.Keys.Count ?? 0), MostSources, "inputs and intermediates");
        List<string> names = [];
        List<BudgetSource> inputs =
        [
            .. given.Keys.Select(key => Input(Declare(given, key), given.Section(key) ?? throw given.Missing(key))),
        ];
        List<(string, Equation)> equations = [];
        foreach (var key in steps?.Keys ?? [])
        {
            var equation = Parse(steps!, key);
            equations.Add((Declare(steps!, key), equation));
        }

        var (name, unit) = (root.Text("name") ?? "result", root.Text("unit") ?? "");
        equations.Add((name, Parse(root, "equation")));
        Correlation[] correlations = [.. root.Sections("correlations").Select(Pair)];
        return () => new MeasurementModel(inputs, correlations, equations) { Name = name, Unit = unit };

        string Declare(TomlSection owner, string key)
        {
            names.Add(
                Equation.IsName(key) && !names.Contains(key)
                    ? key
                    : throw owner.Error(
                        key,
                        $"{InputException.Quote(key)} must be a new name of letters, digits and _ that starts with no digit."
                    )
            );
            return key;
        }

        Equation Parse(TomlSection owner, string key)
        {
            try
            {
                return Equation.Parse(owner.Text(key) ?? throw owner.Missing(key), [.. names]);
            }
            catch (FormatException error)
            {
                throw owner.Error(key, $"the equation cannot be read: {error.Message}");
            }
        }

        Correlation Pair(TomlSection pair)
        {
            pair.Allow("a", "b", "r");
            return new Correlation(Of("a"), Of("b"), pair.Number("r") ?? throw pair.Missing("r"));

            int Of(string key) => Place(inputs, pair.Text(key) ?? throw pair.Missing(key), problem => pair.Error(key, problem));
        }
    }

    private static BudgetSource Input(string name, TomlSection input)
    {
        input.Allow("value", "u", "expanded", "k", "half_width", "distribution", "dof", "unit", "note");
        var (value, shape, k) = (input.Number("value") ?? throw input.Missing("value"), input.Text("distribution"), input.Number("k"));
        var (size, isStandard) = (input.Number("u"), input.Number("expanded"), input.Number("half_width")) switch
        {
            ({ } u, null, null) when k is null => (u, true),
            (null, { } expanded, null) when k is not null => (expanded, false),
            (null, null, { } halfWidth) when k is null => (halfWidth, false),
            _ => throw Error($"{name} needs one of: u; expanded with its k; half_width with its distribution."),
        };
        var isLimit = input.Keys.Contains("half_width");
        var source = Source(name, size, shape ?? (isLimit ? "rectangular" : null), k, input.Number("dof"), Error);
        return isLimit && source.Distribution == Distribution.Normal
            ? throw Error("a normal distribution has no half_width. Give u, or expanded with its k.")
            : source with
            {
                Value = value,
                U = isStandard ? size : source.U,
            };

        InputException Error(string problem) => input.Error("u", problem);
    }

    /// <param name="size">An expanded uncertainty, or a bounded distribution's half-width.</param>
    private static BudgetSource Source(
        string name,
        double size,
        string? shape,
        double? k,
        double? degrees,
        Func<string, InputException> error
    )
    {
        var distribution = Shapes.TryGetValue(shape?.Replace(' ', '-').Replace('_', '-') ?? "normal", out var known)
            ? known
            : throw error(
                $"{InputException.Quote(shape)} is not a distribution. {Spelling.Suggest(shape ?? "", Shapes.Values.Distinct().Select(each => each.Name()))}"
            );
        var divisor = distribution == Distribution.Normal ? k ?? 1 : BudgetSource.Divisor(distribution);
        var problem =
            size < 0 ? $"has a negative uncertainty, {size}. Give its size, and put any sign in the sensitivity."
            : k <= 0 ? "has a coverage factor k that is not above zero."
            : k is { } given and not 1 && Math.Abs(given / divisor - 1) > 0.02
                ? $"is {distribution.Name()}, so it is divided by {divisor:F3}. Leave k empty."
            : degrees < 1 ? "has under one degree of freedom. Leave dof empty for infinitely many."
            : null;
        return problem is not null
            ? throw error($"{InputException.Quote(name)} {problem}")
            : new BudgetSource(name, size / divisor) { Distribution = distribution, DegreesOfFreedom = degrees ?? double.PositiveInfinity };
    }

    private static int Place(List<BudgetSource> sources, string name, Func<string, InputException> error) =>
        sources.Count(source => source.Name == name) == 1
            ? sources.FindIndex(source => source.Name == name)
            : throw error(
                $"a correlation must name one source, not {InputException.Quote(name)}. {Spelling.Suggest(name, sources.Select(source => source.Name))}"
            );
}
