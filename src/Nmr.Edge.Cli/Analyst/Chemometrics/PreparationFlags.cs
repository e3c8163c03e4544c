using System.CommandLine;
using System.Globalization;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary>The flags that say how samples are prepared. A value that ends in <c>@2</c> is for the second block alone.</summary>
internal static class PreparationFlags
{
    public static readonly Setting Normalise = new("normalise", "none|area|length|max|snv", "Free each sample of its overall size.");
    public static readonly Option<bool> Autoscale = new("--autoscale")
    {
        Description = "Scale each variable to unit variance after centring.",
    };

    private static readonly Option<string[]> Align = Repeatable("--align", "A:B", "Move the tallest point in this window to its centre.");
    private static readonly Option<string[]> Keep = Repeatable("--region", "A:B", "Keep only this part of the axis. Repeatable.");
    private static readonly Option<string[]> Exclude = Repeatable("--exclude", "A:B", "Cut this part out. Repeatable.");
    private static readonly Option<string[]> Bin = Repeatable("--bin", "WIDTH", "Average the points into bins this wide.");

    public static Option[] Switches => [Align, Keep, Exclude, Bin, Autoscale];

    public static BlockSettings[] Blocks(Study study, int count)
    {
        return [.. Enumerable.Range(1, count).Select(Block)];

        BlockSettings Block(int block) =>
            new()
            {
                Align = Regions(Align, block)?[^1],
                Keep = Regions(Keep, block),
                Exclude = Regions(Exclude, block),
                BinWidth =
                    Given(Bin, block).LastOrDefault() is not { } width ? null
                    : Position(width) is > 0 and var size ? size
                    : throw new UsageException($"--bin must be a width above zero, such as 0.04 or 5ms, not \"{width}\"."),
            };

        Region[]? Regions(Option<string[]> option, int block) =>
            Given(option, block) is [_, ..] texts ? [.. texts.Select(text => Range(option, text))] : null;

        List<string> Given(Option<string[]> option, int block) =>
            [
                .. (study.Flags.GetValue(option) ?? [])
                    .Select(text => text.Split('@', 2))
                    .Where(parts => parts is [_] || Number(parts[1]) == block)
                    .Select(parts => parts[0]),
            ];

        int Number(string text) =>
            int.TryParse(text, CultureInfo.InvariantCulture, out var block) && block >= 1 && block <= count
                ? block
                : throw new UsageException($"@{text} names no block. They count from 1, and there are {count}.");
    }

    private static Region Range(Option option, string text) =>
        text.Split(':') is [var from, var to] && Position(from) is { } a && Position(to) is { } b && a != b
            ? new Region(Math.Min(a, b), Math.Max(a, b))
            : throw new UsageException($"{option.Name} must be a range such as 3.5:3.8, not \"{text}\".");

    private static double? Position(string text) =>
        SettingValues.ParseNumber(text) ?? (Signals.Duration.TryParse(text, out var seconds) ? seconds : null);

    private static Option<string[]> Repeatable(string name, string placeholder, string help) =>
        new(name) { Description = help, HelpName = placeholder };
}
