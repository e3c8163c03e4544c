namespace Nmr.Edge.Host.Tests.Remote;

/// <summary>Checks real messages against the published schemas, with an independent validator.</summary>
internal static class Schemas
{
    /// <param name="messages">Each is named for its schema, or for its path in the API.</param>
    public static async Task CheckAsync(Scratch scratch, IReadOnlyList<(string Name, string Json)> messages)
    {
        var file = scratch.Write("messages", string.Join('\n', messages.Select(message => $"{message.Name} {message.Json}")));
        using var check = await Needs.Script("schemas.js", file).Exited();
        Assert.True(check.Lines.SequenceEqual([$"{messages.Count} checked"]), string.Join('\n', [.. check.Lines.Take(3), check.Errors]));
    }
}
