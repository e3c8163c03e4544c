using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;

// Memory is measured, and the machine is small.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Nmr.Edge.Packages.Tests;

/// <summary>What deploy/package made, in NMR_EDGE_PACKAGES or else dist/.</summary>
internal static class Packages
{
    public static string Folder { get; } = Environment.GetEnvironmentVariable("NMR_EDGE_PACKAGES") ?? Path.Join(Repository.Root, "dist");

    public static string Native { get; } = RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant();

    public static string[] Quiet => ["--mqtt-listen", "off", "--http", "off"];

    public static string One(string pattern)
    {
        var found = Directory.Exists(Folder) ? Directory.GetFiles(Folder, pattern) : [];
        Needs.Require(found.Length == 1, $"{Folder} must hold one {pattern}. Run deploy/package.");
        return found[0];
    }

    /// <returns>The folder with <c>nmr-edge</c> and <c>launch</c>.</returns>
    public static async Task<string> Unpack(Scratch scratch, string architecture)
    {
        await Run("tar", "-xf", One($"*-linux-{architecture}.tar.gz"), "--strip-components=1", "-C", scratch.Folder(architecture));
        return scratch[architecture];
    }

    /// <summary>Runs a command that must succeed, outside the checkout, and gives its output.</summary>
    public static async Task<IReadOnlyList<string>> Run(params string[] command)
    {
        using var process = await new ChildProcess("env", ["--chdir=/", .. command], minutes: 30).Exited();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', command)}\n{string.Join('\n', process.Lines)}\n{process.Errors}");
        return process.Lines;
    }

    public static int Count(string variable, int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out var count) ? count : usual;

    public static List<JsonElement> Json(this IEnumerable<string> lines) => [.. lines.Select(line => JsonElement.Parse(line))];

    public static void Say(string figures) => TestContext.Current.TestOutputHelper?.WriteLine(figures);
}
