namespace Nmr.Edge.Formats;

/// <summary>Helps with mistyped names.</summary>
public static class Spelling
{
    /// <summary>A sentence that offers the nearest of the choices or, if none is near, lists them.</summary>
    public static string Suggest(string typed, IEnumerable<string> choices)
    {
        var all = choices.ToList();
        var lower = typed.ToLowerInvariant();
        return
            typed.Length < 100
            && all.MinBy(choice => Distance(lower, choice)) is { } nearest
            && Distance(lower, nearest) <= Math.Max(2, nearest.Length / 3)
            ? $"Did you mean \"{nearest}\"?"
            : $"The choices are: {string.Join(", ", all)}.";
    }

    /// <summary>Levenshtein's distance.</summary>
    private static int Distance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
