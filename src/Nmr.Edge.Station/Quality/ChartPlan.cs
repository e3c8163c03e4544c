using Nmr.Edge.Analysis.ProcessControl;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Quality;

/// <summary>A control chart with fixed limits, as the configuration gives it.</summary>
/// <param name="Method">Null charts the value whichever method gave it.</param>
/// <param name="Rules">Null is all.</param>
public sealed record ChartPlan(string Value, string? Method, ControlLimits Limits, IReadOnlyList<string>? Rules)
{
    /// <summary>The value of a result that belongs on a chart of it. An invalid result's numbers belong on none.</summary>
    internal static double? ValueIn(Result result, string name) =>
        result.Verdict != Verdict.Invalid && result.Values.TryGetValue(name, out var value) && double.IsFinite(value.Value)
            ? value.Value
            : null;

    internal static ChartPlan Read(TomlSection section, params string[] moreKeys)
    {
        section.Allow(["value", "method", "centre", "sigma", "rules", .. moreKeys]);
        var rules = section.Items("rules");
        if (rules.Except(ControlChart.Meanings.Keys).FirstOrDefault() is { } stray)
        {
            throw section.Error(
                "rules",
                $"there is no rule {InputException.Quote(stray)}. {Spelling.Suggest(stray, ControlChart.Meanings.Keys)}"
            );
        }

        return new ChartPlan(
            section.Text("value") ?? throw section.Missing("value"),
            section.Text("method"),
            new ControlLimits(
                Amount("centre"),
                Amount("sigma") is > 0 and var sigma ? sigma : throw section.Error("sigma", "sigma must be above zero.")
            ),
            section.Keys.Contains("rules") ? rules : null
        );

        double Amount(string key) => (section.IsText(key) ? section.Seconds(key) : section.Number(key)) ?? throw section.Missing(key);
    }

    internal double? ValueIn(Result result) => (Method ?? result.Method) == result.Method ? ValueIn(result, Value) : null;
}
