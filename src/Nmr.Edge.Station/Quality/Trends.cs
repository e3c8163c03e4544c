using Nmr.Edge.Analysis.ProcessControl;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Quality;

/// <summary>Control charts of the journal's results.</summary>
public sealed class Trends(ResultArchive archive, QualityPlan plan)
{
    /// <summary>A value in the newest results that fit the filter. Check samples are left out, unless the filter names samples.</summary>
    /// <param name="filter">Names the method.</param>
    /// <param name="value">Null takes the one that matters most.</param>
    public Trend Product(ResultFilter filter, string? value, int count)
    {
        var results = Read(filter.Sample is null ? filter with { ExceptSample = plan.Check?.Sample } : filter, count);
        var name = value ?? NamesIn(results).FirstOrDefault() ?? "";
        var given = plan.Charts.FirstOrDefault(chart => chart.Value == name && (chart.Method ?? filter.Method) == filter.Method);
        var limits = given?.Limits
            ?? ControlLimits.Estimate([.. results.Select(result => ChartPlan.ValueIn(result, name)).OfType<double>()]);
        var chart = limits is null ? null : new ControlChart(limits, given?.Rules);
        var newest = results.FindLast(result => result.Values.ContainsKey(name));
        var specification = newest is null ? null : archive.LimitsOf(newest).GetValueOrDefault(name);
        return Chart(results, name, (_, measured) => chart?.Add(measured)) with
        {
            Method = filter.Method,
            Min = specification?.Min,
            Max = specification?.Max,
            Control = limits,
            Fixed = given is not null,
        };
    }

    /// <returns>Null if no check sample is configured.</returns>
    public Trend? Check(ResultFilter filter, int count)
    {
        if (plan.Check is not { Chart: var given } check)
        {
            return null;
        }

        var results = Read(filter with { Sample = check.Sample, Method = given.Method }, count);
        return Chart(results, given.Value, new CheckChart(given).Add) with { Method = given.Method, Control = given.Limits, Fixed = true };
    }

    private static IEnumerable<string> NamesIn(List<Result> results) =>
        Enumerable
            .Reverse(results)
            .OrderBy(result => result.Verdict == Verdict.Invalid)
            .SelectMany(result => result.Values.Keys)
            .Distinct();

    private static Trend Chart(List<Result> results, string name, Func<Result, double, ChartPoint?> place)
    {
        var (unit, points) = ("", new List<TrendPoint>());
        foreach (var result in results)
        {
            if (ChartPlan.ValueIn(result, name) is { } value)
            {
                unit = result.Values[name].Unit;
                points.Add(new TrendPoint(result.Seq, result.Time, result.Sample, value, place(result, value)));
            }
        }

        return new Trend(name, unit, points) { Values = [.. NamesIn(results)], LeftOut = results.Count - points.Count };
    }

    private List<Result> Read(ResultFilter filter, int count) => [.. archive.Newest(filter, count).Reverse().Select(ResultArchive.Parse)];
}
