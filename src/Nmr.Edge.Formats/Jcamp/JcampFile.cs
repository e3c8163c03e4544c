using System.Text;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>The syntax of JCAMP-DX, whatever it holds: labelled records, grouped in blocks. Bruker's parameter files use it too.</summary>
internal static class JcampFile
{
    /// <summary>True where the first line that is neither blank nor a comment starts a record.</summary>
    public static bool Recognises(InputFile file)
    {
        var start = new InputFile(file.Path, file.Content[..Math.Min(file.Content.Length, 4096)]).Text;
        foreach (var line in start.AsSpan().EnumerateLines())
        {
            if (WithoutComment(line).Trim() is { IsEmpty: false } text)
            {
                return text.StartsWith("##") && text.IndexOf('=') is > 2 and var end && IsOpening(Normalise(text[2..end]));
            }
        }

        return false;

        static bool IsOpening(string label) => label is "TITLE" or "JCAMPDX";
    }

    /// <returns>Every block, in the order of their titles. A LINK block comes before those that it wraps, and holds none of their records.</returns>
    public static IReadOnlyList<JcampBlock> Parse(InputFile file)
    {
        List<List<JcampRecord>> blocks = [];
        Stack<List<JcampRecord>> open = [];
        foreach (var record in Records(file))
        {
            if (open.Count == 0 || (record.Label == "TITLE" && open.Peek() is not [{ Label: "JCAMPDX" }]))
            {
                blocks.Add([]);
                open.Push(blocks[^1]);
            }

            (record.Label == "END" ? open.Pop() : open.Peek()).Add(record);
        }

        return [.. blocks.Select(records => new JcampBlock(file.Path, records))];
    }

    /// <summary>Labels and keywords compare without case, spaces, hyphens, slashes or underscores.</summary>
    public static string Normalise(ReadOnlySpan<char> label)
    {
        var plain = new StringBuilder(label.Length);
        foreach (var c in label)
        {
            if (!char.IsWhiteSpace(c) && c is not ('-' or '/' or '_'))
            {
                plain.Append(char.ToUpperInvariant(c));
            }
        }

        return plain.ToString();
    }

    private static List<JcampRecord> Records(InputFile file)
    {
        List<JcampRecord> records = [];
        var value = new StringBuilder();
        string? label = null;
        int number = 0,
            start = 0;
        foreach (var range in file.Text.AsSpan().Split('\n'))
        {
            number++;
            var line = WithoutComment(file.Text.AsSpan(range)).Trim();
            if (line.StartsWith("##") && line.IndexOf('=') is >= 0 and var equals)
            {
                Finish();
                (label, start) = (Normalise(line[2..equals]), number);
                value.Clear().Append(line[(equals + 1)..].TrimStart());
            }
            else
            {
                value.Append('\n').Append(line);
            }
        }

        Finish();
        return records;

        void Finish()
        {
            if (label is not null)
            {
                records.Add(new JcampRecord(file.Path, start, label, value.ToString().TrimEnd()));
            }
        }
    }

    private static ReadOnlySpan<char> WithoutComment(ReadOnlySpan<char> line) => line.IndexOf("$$") is >= 0 and var at ? line[..at] : line;
}
