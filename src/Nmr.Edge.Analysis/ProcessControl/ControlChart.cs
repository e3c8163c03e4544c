namespace Nmr.Edge.Analysis.ProcessControl;

/// <summary>A value's place on the EWMA chart, and the rules that it breaks on either chart.</summary>
public sealed record ChartPoint(double Ewma, double EwmaLower, double EwmaUpper, IReadOnlyList<string> Rules);

/// <summary>An individuals chart with run rules, and an EWMA chart, fed one value at a time.</summary>
/// <param name="rules">The names of those that count. Null is all.</param>
/// <param name="lambda">The weight of the newest value in the moving average.</param>
public sealed class ControlChart(ControlLimits limits, IReadOnlyCollection<string>? rules = null, double lambda = 0.2)
{
    public const string EwmaRule = "ewma";

    private const int LongestRun = 9;

    /// <summary>Nelson's rules 1, 5, 6, 2 and 3. Each sees the latest values in sigmas, newest first.</summary>
    private static readonly (string Name, string Meaning, Func<List<double>, bool> IsBroken)[] RunRules =
    [
        ("beyond-limits", "one value beyond 3σ", z => Math.Abs(z[0]) > 3),
        ("two-of-three", "two of three values beyond 2σ on one side", z => Beyond(z, sigmas: 2, 2, of: 3)),
        ("four-of-five", "four of five values beyond 1σ on one side", z => Beyond(z, sigmas: 1, 4, of: 5)),
        ("nine-one-side", "nine values in a row on one side of the centre", z => Beyond(z, sigmas: 0, LongestRun, of: LongestRun)),
        ("six-trending", "six values in a row, all rising or all falling", z =>
            Math.Abs(z.Zip(z.Skip(1), (later, earlier) => Math.Sign(later - earlier)).Take(5).Sum()) == 5
        ),
    ];

    private readonly List<double> _latest = [];
    private double _ewma = limits.Centre;

    /// <summary>(1 - λ)^2n after n values: what the average's variance still lacks of its final size.</summary>
    private double _shortfall = 1;

    /// <summary>What each rule means, by its name.</summary>
    public static IReadOnlyDictionary<string, string> Meanings { get; } =
        RunRules.Select(rule => (rule.Name, rule.Meaning)).Append((EwmaRule, "the moving average (EWMA) beyond its limits")).ToDictionary();

    /// <param name="value">Finite.</param>
    public ChartPoint Add(double value)
    {
        _latest.Insert(0, (value - limits.Centre) / limits.Sigma);
        if (_latest.Count > LongestRun)
        {
            _latest.RemoveAt(LongestRun);
        }

        (_ewma, _shortfall) = (_ewma + lambda * (value - _ewma), _shortfall * (1 - lambda) * (1 - lambda));
        var reach = 3 * limits.Sigma * Math.Sqrt(lambda / (2 - lambda) * (1 - _shortfall));
        var broken = RunRules
            .Where(rule => rule.IsBroken(_latest))
            .Select(rule => rule.Name)
            .Concat(Math.Abs(_ewma - limits.Centre) > reach ? [EwmaRule] : []);
        return new ChartPoint(
            _ewma,
            limits.Centre - reach,
            limits.Centre + reach,
            [.. broken.Where(name => rules?.Contains(name) != false)]
        );
    }

    /// <summary>The newest must be one of them, so that a good value is not blamed for those before it.</summary>
    private static bool Beyond(List<double> z, double sigmas, int count, int of) =>
        Math.Abs(z[0]) > sigmas && z.Take(of).Count(each => each * Math.Sign(z[0]) > sigmas) >= count;
}
