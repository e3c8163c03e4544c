using System.CommandLine;
using System.Text.RegularExpressions;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary><c>nmr-edge check</c></summary>
/// <remarks>
/// The service's own readers judge the file, so the two cannot disagree. They stop at the first mistake. So that line is taken out of a
/// copy, and the copy is read again, until it passes.
/// </remarks>
internal static partial class CheckCommand
{
    private const int MostRounds = 200;

    private static readonly Argument<string?> FileName =
        new("FILE") { Description = "The same as --config.", Arity = ArgumentArity.ZeroOrOne };

    public static Command Create(Composition host) =>
        Commands.Create(
            "check",
            "Name each mistake in a configuration and its method, without touching the board or the journal.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            [Installation.Config]
        ).With(FileName).Runs(flags =>
        {
            var path = flags.GetValue(FileName)
                ?? new SettingValues(flags).Path(Installation.Config)
                ?? throw new UsageException("Name the configuration, such as: nmr-edge check /etc/nmr-edge/nmr-edge.toml");
            var mistakes = Find(host, flags, path);
            foreach (var (line, message) in mistakes)
            {
                var text = Terminal.Plain(line is null ? message : $"{path}, line {line}: {message}");
                flags.Print(new MistakeLine(path, line, message), EngineerJson.Default.MistakeLine, text);
            }

            Console.Error.WriteLine(
                $"{path} has {mistakes.Count switch { 0 => "no mistakes", 1 => "1 mistake", var count => $"{count} mistakes" }}."
            );
            return mistakes.Count == 0 ? ExitStatus.Done : ExitStatus.Usage;
        });

    private static List<(int? Line, string Message)> Find(Composition host, ParseResult flags, string path)
    {
        // A line with no number stands in for a key that must be there.
        List<(int? Number, string Text)> lines =
        [
            .. InputFile.Load(path).Text.ReplaceLineEndings("\n").Split('\n').Select((text, i) => ((int?)i + 1, text)),
        ];
        List<(int? Line, string Message)> mistakes = [];
        HashSet<string> removed = [];
        for (var round = 0; round < MostRounds; round++)
        {
            try
            {
                var text = string.Join('\n', lines.Select(line => line.Text).Append("# The copy is never empty."));
                var settings = host.PlanOf(flags, new InputFile(path, System.Text.Encoding.UTF8.GetBytes(text)));
                settings.RigFor(HostChecks.MethodIfSound(settings));
                mistakes.AddRange(HostChecks.Recipe(settings) is { Passed: false } fault ? [(null, fault.Message)] : []);
                break;
            }
            catch (InputException error) when (error.Place is var (source, number, problem) && source == path && number <= lines.Count)
            {
                var missing = MissingKey().Match(problem).Groups[1].Value;
                if (lines[number - 1].Number is { } original && !removed.Contains(missing))
                {
                    mistakes.Add((original, problem));
                }

                if (missing.Length > 0)
                {
                    lines.Insert(number, (null, $"{missing} = \"?\""));
                }
                else
                {
                    removed.Add(lines[number - 1].Text.Split('=')[0].Trim() is [_, ..] key ? key : "?");
                    Remove(lines, number - 1);
                }
            }
            catch (Exception error) when (error is InputException or UsageException)
            {
                mistakes.Add((null, error.Message));
                break;
            }
        }

        return [.. mistakes.Distinct().OrderBy(mistake => mistake.Line ?? int.MaxValue)];
    }

    /// <summary>Takes out a key with its continuation lines, or a table with its keys. A stand-in that did not do takes its table along.</summary>
    private static void Remove(List<(int? Number, string Text)> lines, int index)
    {
        if (lines[index].Number is null)
        {
            index = Math.Max(0, lines.FindLastIndex(index, line => Header().IsMatch(line.Text)));
        }

        var (isTable, opensList) = (
            lines[index].Text.TrimStart().StartsWith('['),
            lines[index].Text.Count('[') > lines[index].Text.Count(']')
        );
        var end = lines.FindIndex(index + 1, line => Header().IsMatch(line.Text) || (!isTable && (!opensList || Key().IsMatch(line.Text))));
        lines.RemoveRange(index, (end < 0 ? lines.Count : end) - index);
    }

    [GeneratedRegex("^the key \"([a-z0-9_]+)\".* is missing")]
    private static partial Regex MissingKey();

    [GeneratedRegex(@"^\s*\[+[\w. -]+\]")]
    private static partial Regex Header();

    [GeneratedRegex(@"^\s*[\w.-]+\s*=")]
    private static partial Regex Key();
}
