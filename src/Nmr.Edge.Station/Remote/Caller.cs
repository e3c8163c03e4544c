namespace Nmr.Edge.Station.Remote;

public enum Role
{
    /// <summary>May look, and fetch data.</summary>
    Viewer,

    /// <summary>May also change what the line does.</summary>
    Operator,
}

/// <summary>Who sent a command, as far as the way it came can tell.</summary>
/// <param name="Via"><see cref="Mqtt"/> or <see cref="Http"/>.</param>
public sealed record Caller(string Name, string Via, Role Role)
{
    public const string Mqtt = "mqtt",
        Http = "http";

    /// <summary>False where no login stands behind the name. The command's own <c>by</c> is then recorded, as a claim.</summary>
    public bool IsKnown { get; init; } = true;
}
