namespace Nmr.Edge.Formats;

/// <summary>A user's file cannot be used. The message names the file, the place, the cause and, where there is one, the mend.</summary>
public sealed class InputException : Exception
{
    public InputException(string source, string problem)
        : base($"{source}: {problem}") { }

    public InputException(string source, int line, string problem)
        : base($"{source}, line {line}: {problem}") => Place = (source, line, problem);

    /// <summary>The parts of the message, if it names a line.</summary>
    public (string Source, int Line, string Problem)? Place { get; }

    /// <summary>The file may be sound, but holds an FID or a spectrum where a decay was asked for.</summary>
    public bool HoldsSpectrum { get; init; }

    /// <summary>A piece of the file, made short and printable.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        var shown = text.Length > 40 ? $"{text[..40]}..." : text.ToString();
        return $"\"{string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c))}\"";
    }
}
