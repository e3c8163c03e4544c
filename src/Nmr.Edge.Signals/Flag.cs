namespace Nmr.Edge.Signals;

/// <summary>Something that the reader of a result should know.</summary>
/// <param name="Name">A stable kebab-case word for programs.</param>
/// <param name="Message">The cause and the mend, for people.</param>
/// <param name="Invalidates">Whether the numbers cannot be trusted, so that the verdict is <c>invalid</c>.</param>
public sealed record Flag(string Name, string Message, bool Invalidates)
{
    public static Flag Warning(string name, string message) => new(name, message, Invalidates: false);

    public static Flag Invalid(string name, string message) => new(name, message, Invalidates: true);
}
