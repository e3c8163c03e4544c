using System.CommandLine;

namespace Nmr.Edge.Host.Cli;

/// <summary>Gives every command the same shape of help.</summary>
internal static class Commands
{
    public static Option<bool> Json { get; } = new("--json") { Description = "Print JSON Lines, and nothing else, on standard output." };

    public static Command Create(string name, string summary, string example, IEnumerable<Setting> settings, params Option[] switches)
    {
        var command = new Command(name, $"{summary}\nExample: nmr-edge {name} {example}");
        foreach (var option in settings.Select(setting => setting.Option).Append<Option>(Json).Concat(switches))
        {
            command.Add(option);
        }

        return command;
    }
}
