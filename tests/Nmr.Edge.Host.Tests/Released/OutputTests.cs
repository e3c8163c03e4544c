namespace Nmr.Edge.Host.Tests.Released;

public class OutputTests
{
    public static TheoryData<string> Versions => Release.Versions;

    [Theory]
    [MemberData(nameof(Versions))]
    public Task The_commands_print_every_JSON_field(string version) =>
        Task.WhenAll(Follow(new Release(version), "analyses.txt"), Follow(new Release(version), "instrument.txt"));

    private static async Task Follow(Release release, string script)
    {
        using var folder = new UserFolder(release);
        folder.Scratch.Write("build/nmr-edge", "#!/bin/sh\n");
        Names found = new();
        foreach (var (name, arguments) in release.Script(script).Select(line => line.Split(": ", 2)).Select(parts => (parts[0], parts[1])))
        {
            using var run = await folder.Start($"{arguments.TrimStart('!')} --json").Exited();
            Assert.True(run.ExitCode == 0 || (arguments[0] == '!' && run.ExitCode <= 2), $"nmr-edge {arguments}\n{run.Errors}");
            Product.Json(run.Lines).ForEach(json => found.AddFields(name, json));
        }

        release.AssertKept(script, found);
    }
}
