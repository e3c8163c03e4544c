using System.Text.RegularExpressions;

namespace Nmr.Edge.Messaging;

/// <summary>The topics under <c>nmr-edge/&lt;instrument&gt;/</c>.</summary>
public static partial class Topics
{
    /// <summary>Whether the name is exactly one level of a topic: up to 64 letters, digits, dots, dashes and underscores.</summary>
    public static bool IsInstrumentName(string name) => InstrumentName().IsMatch(name);

    /// <param name="instrument">Null stands for every instrument.</param>
    internal static string Result(string? instrument) => Under(instrument, "result");

    internal static string Status(string instrument) => Under(instrument, "status");

    internal static string Alarm(string instrument) => Under(instrument, "alarm");

    private static string Under(string? instrument, string leaf) =>
        instrument is null || IsInstrumentName(instrument)
            ? $"nmr-edge/{instrument ?? "+"}/{leaf}"
            : throw new ArgumentException("The name cannot stand in a topic.", nameof(instrument));

    [GeneratedRegex(@"\A[\p{L}\p{Nd}._-]{1,64}\z")]
    private static partial Regex InstrumentName();
}
