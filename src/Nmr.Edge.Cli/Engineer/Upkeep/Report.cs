using System.CommandLine;
using System.Text.Json.Nodes;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary>The one answer of a command that looks after the installation.</summary>
internal static class Report
{
    public static int Done(ParseResult flags, string text, JsonObject json)
    {
        Console.WriteLine(flags.GetValue(Commands.Json) ? json.ToJsonString() : text);
        return ExitStatus.Done;
    }
}
