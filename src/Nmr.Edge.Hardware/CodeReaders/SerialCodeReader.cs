using Nmr.Edge.Hardware.Serial;

namespace Nmr.Edge.Hardware.CodeReaders;

/// <summary>A fixed code reader that answers a trigger line with one line: the code, or <c>NOREAD</c>.</summary>
public sealed class SerialCodeReader
{
    private const int ReadMilliseconds = 2000;

    private readonly SerialLink _link;
    private readonly string _trigger;

    internal SerialCodeReader(Stream port, string trigger) => (_link, _trigger) = (new SerialLink(port, "code reader"), trigger);

    /// <param name="meanwhile">Called every few hundredths of a second until it answers.</param>
    /// <returns>The code, or null if there was none.</returns>
    public string? Read(Action? meanwhile = null)
    {
        // Many readers frame the code in STX and ETX.
        var code = Ask(meanwhile)?.Trim('\u0002', '\u0003', ' ');
        return code?.ToUpperInvariant() is null or "" or "NOREAD" or "ERROR" ? null : code;
    }

    /// <returns>The reader's answer to its trigger, or null if it is silent.</returns>
    internal string? Ask(Action? meanwhile = null)
    {
        _link.Discard(meanwhile);
        _link.Write(_trigger + "\r\n");
        return _link.ReadLine(ReadMilliseconds, meanwhile);
    }
}
