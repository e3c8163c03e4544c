using System.Text.Json.Nodes;

namespace Nmr.Edge.Station.Remote;

/// <summary>One row of the table of commands.</summary>
/// <param name="Arguments">The fields that it takes. Any other is refused, so that a mistyped one cannot leave a default in force.</param>
/// <param name="Run">Throws <see cref="CommandException"/> or <see cref="Formats.InputException"/> to fail with that message.</param>
public sealed record RemoteCommand(string Name, Role Needs, IReadOnlyList<string> Arguments, Func<CommandCall, Task<Outcome>> Run);

/// <summary>What a command did.</summary>
/// <param name="Message">A sentence for people, which the journal keeps.</param>
/// <param name="Data">For programs. It goes into the reply only.</param>
public sealed record Outcome(string Message, JsonObject? Data = null)
{
    public Task<Outcome> AsTask() => Task.FromResult(this);
}

/// <summary>A command cannot be carried out. The message, which goes to its sender, gives the cause and the mend.</summary>
public sealed class CommandException(string message) : Exception(message);
