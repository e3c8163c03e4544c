namespace Nmr.Edge.Formats.Prospa;

/// <summary>What Prospa saves beside a measurement: its axes, plots, results, and the same data in another form.</summary>
internal static class ExperimentFolder
{
    /// <summary>Forms of one measurement, the fullest first.</summary>
    private static readonly string[] Forms = ["T1IRT2.dat", "data.2d", "data.1d", "data.csv"];

    private static readonly string[] Derived =
    [
        ".pt1",
        ".pt2",
        ".mac",
        ".script",
        ".png",
        ".jpg",
        ".pdf",
        ".dx",
        "Axis.dat",
        "spec.dat",
        "integrals.csv",
    ];

    public static bool IsCompanion(string path)
    {
        var (folder, name) = (Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".", Path.GetFileName(path));
        if (Array.FindIndex(Forms, form => form.Equals(name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var place)
        {
            return Holds("acqu.par") && Forms.Take(place).Any(Holds);
        }

        var derived =
            Derived.Any(ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
            || (name.StartsWith("spectrum", StringComparison.OrdinalIgnoreCase) && Forms.Any(Holds))
            || (name == "data2D.dat" && Holds("data-*.dat"));
        return derived && Holds("*.par");

        bool Holds(string pattern) => pattern.Contains('*') ? HasMatch(folder, pattern) : File.Exists(Path.Join(folder, pattern));
    }

    private static bool HasMatch(string folder, string pattern)
    {
        try
        {
            return Directory.EnumerateFiles(folder, pattern).Any();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder is gone or closed, which reading the file will report.
            return false;
        }
    }
}
