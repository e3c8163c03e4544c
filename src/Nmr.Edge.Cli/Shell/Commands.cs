using System.CommandLine;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Gives every command the same shape of help.</summary>
internal static class Commands
{
    public static Option<bool> Json { get; } = new("--json") { Description = "Print JSON Lines, and nothing else, on standard output." };

    /// <param name="name">As it is typed, such as "fit" or "ms factor".</param>
    public static Command Create(string name, string summary, string example, IEnumerable<Setting> settings, params Option[] switches)
    {
        var command = new Command(name.Split(' ')[^1], $"{summary}\nExample: nmr-edge {name} {example}".TrimEnd());
        foreach (var option in settings.Select(setting => setting.Option).Append<Option>(Json).Concat(switches))
        {
            command.Add(option);
        }

        return command;
    }

    /// <summary>Gives a command its action, which returns the exit status.</summary>
    public static Command Runs(this Command command, Func<ParseResult, int> run)
    {
        command.SetAction(run);
        return command;
    }

    public static Command Runs(this Command command, Func<ParseResult, Task<int>> run)
    {
        command.SetAction((flags, _) => run(flags));
        return command;
    }

    public static Command With(this Command command, params Argument[] arguments)
    {
        Array.ForEach(arguments, command.Add);
        return command;
    }

    /// <summary>The parser takes a mistyped flag for a file's name.</summary>
    public static void RefuseStrayFlags(ParseResult flags, IEnumerable<string> files, string dashes = "-")
    {
        if (files.FirstOrDefault(file => file.StartsWith(dashes, StringComparison.Ordinal) && !Path.Exists(file)) is { } unknown)
        {
            var command = flags.CommandResult.Command;
            throw new UsageException(
                $"{command.Name} has no flag {unknown}. {Spelling.Suggest(unknown, command.Options.Select(option => option.Name))}"
            );
        }
    }
}
