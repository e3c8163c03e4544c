using System.CommandLine;
using System.Text.Json;
using Nmr.Edge.Cli.Shell;

// Many of these tests only wait for a child process, so more of them run at once than there may be processors.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]

namespace Nmr.Edge.Host.Tests;

/// <summary>Runs the built program as a user would.</summary>
internal static class Product
{
    public static string[] Command =>
        [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Join(AppContext.BaseDirectory, "nmr-edge.dll")];

    public static ChildProcess Start(string[] arguments, Dictionary<string, string>? environment = null) =>
        new(Command[0], [Command[1], .. arguments], environment);

    public static Task<ChildProcess> Run(params string[] arguments) => Start(arguments).Exited();

    /// <summary>A command line parsed in this process, for a test of what happens before anything is printed.</summary>
    public static ParseResult Parse(params string[] arguments)
    {
        RootCommand root = [.. CommandList.All()];
        var parsed = root.Parse(arguments);
        Assert.Empty(parsed.Errors);
        return parsed;
    }

    /// <summary>The message with which a command line is refused as wrong usage.</summary>
    public static string Refusal(params string[] arguments) =>
        Assert.Throws<UsageException>(() => Parse(arguments).Invoke(new() { EnableDefaultExceptionHandler = false })).Message;

    public static List<JsonElement> Json(IEnumerable<string> lines) => [.. lines.Select(line => JsonElement.Parse(line))];

    /// <summary>Follows a path of names and indexes, such as <c>components.0.time.value</c>.</summary>
    public static JsonElement At(this JsonElement json, string path) =>
        path.Split('.').Aggregate(json, (outer, step) => int.TryParse(step, out var index) ? outer[index] : outer.GetProperty(step));

    public static double Number(this JsonElement json, string path) => json.At(path).GetDouble();

    public static string Text(this JsonElement json, string path) => json.At(path).ToString();
}
