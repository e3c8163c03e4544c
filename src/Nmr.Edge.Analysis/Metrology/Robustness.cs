using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>How far the result moved when one setting was changed.</summary>
/// <param name="Effect">Its uncertainty is NaN if nothing was repeated.</param>
public sealed record SettingEffect(string Setting, string Level, string Baseline, double Mean, Quantity Effect)
{
    /// <summary>Null if nothing was repeated.</summary>
    public bool? IsSignificant => double.IsNaN(Effect.U95) ? null : Math.Abs(Effect.Value) > Effect.U95;
}

/// <summary>A study that varies one setting at a time.</summary>
public static class Robustness
{
    private const string Nominal = "nominal";

    /// <summary>Each level against the runs whose setting is <c>nominal</c> or, without those, against its setting's first level.</summary>
    /// <remarks>The scatter is pooled over all repeats.</remarks>
    /// <exception cref="ArgumentException">A setting has nothing to be compared with.</exception>
    public static IReadOnlyList<SettingEffect> Effects(IReadOnlyList<(string Setting, string Level, double Value)> runs)
    {
        var cells = runs.GroupBy(run => IsNominal(run.Setting) ? (Setting: Nominal, Level: Nominal) : (run.Setting, run.Level))
            .Select(cell => (cell.Key.Setting, Runs: new Replicates(cell.Key.Level, [.. cell.Select(run => run.Value)])))
            .ToLookup(cell => cell.Setting, cell => cell.Runs);
        var all = cells.SelectMany(levels => levels).ToList();
        var degrees = runs.Count - all.Count;
        var variance = all.Sum(cell => cell.SumOfSquares) / degrees;
        List<SettingEffect> effects = [];
        foreach (var levels in cells.Where(levels => levels.Key != Nominal))
        {
            var baseline = cells[Nominal].FirstOrDefault() ?? levels.First();
            if (levels.All(level => level == baseline))
            {
                throw new ArgumentException($"\"{levels.Key}\" has one level only. Add another, or rows whose setting is \"{Nominal}\".");
            }

            foreach (var level in levels.Where(level => level != baseline))
            {
                var u = Math.Sqrt(variance * (1.0 / level.Count + 1.0 / baseline.Count));
                var effect = Coverage.Interval(level.Mean - baseline.Mean, u, degrees);
                effects.Add(new SettingEffect(levels.Key, level.Name, baseline.Name, level.Mean, effect));
            }
        }

        return effects.Count > 0 ? effects : throw new ArgumentException("no setting is varied. Each row is setting, level, value.");
    }

    private static bool IsNominal(string setting) => setting.Equals(Nominal, StringComparison.OrdinalIgnoreCase);
}
