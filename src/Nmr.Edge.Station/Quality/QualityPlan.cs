using System.IO.Enumeration;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Quality;

/// <summary>A sample of known value that is to be measured again and again.</summary>
/// <param name="Sample">Its name, in which <c>*</c> and <c>?</c> are wildcards.</param>
public sealed record CheckPlan(string Sample, TimeSpan Every, ChartPlan Chart)
{
    internal bool Names(Result result) => FileSystemName.MatchesSimpleExpression(Sample.Replace(@"\", @"\\"), result.Sample);
}

/// <summary>The configuration's <c>[[charts]]</c> and <c>[check]</c>.</summary>
public sealed record QualityPlan(IReadOnlyList<ChartPlan> Charts, CheckPlan? Check)
{
    public static IReadOnlyList<string> Sections { get; } = ["charts", "check"];

    /// <param name="root">Null where there is no configuration.</param>
    public static QualityPlan Read(TomlSection? root) =>
        new(
            [.. root?.Sections("charts").Select(section => ChartPlan.Read(section)) ?? []],
            root?.Section("check") is { } check ? ReadCheck(check) : null
        );

    private static CheckPlan ReadCheck(TomlSection section)
    {
        var chart = ChartPlan.Read(section, "sample", "every");
        var sample = section.Text("sample") ?? throw section.Missing("sample");
        var every = section.Seconds("every", time => time is > 0 and < 1e8, "a duration above zero and under three years, such as \"8h\"");
        return new CheckPlan(sample, TimeSpan.FromSeconds(every ?? throw section.Missing("every")), chart);
    }
}
