namespace Nmr.Edge.Cli.Shell;

/// <summary>Keeps what a command writes from replacing what it reads.</summary>
internal static class OutputPaths
{
    /// <summary>As many as Linux follows before it reports a loop.</summary>
    private const int MostLinks = 40;

    /// <summary>The file that a flag names for writing.</summary>
    /// <remarks>Insisting on the extension also keeps <c>--plot a.csv b.csv</c> from overwriting an input.</remarks>
    public static string? OutputPath(this SettingValues values, Setting setting, params string[] extensions) =>
        values.Path(setting) is var path && (path is null || extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            ? path
            : throw values.Wrong(
                setting,
                $"must name {(extensions[0] is ".csv" or ".toml" ? "a" : "an")} {string.Join(" or ", extensions)} file, not \"{path}\"."
            );

    public static void RefuseOverwriting(IEnumerable<string> inputs, string? output)
    {
        if (output is not null && inputs.Any(SameFileAs(output)))
        {
            throw Clash(output);
        }
    }

    public static UsageException Clash(string output, string otherwise = "") =>
        new($"{output} is both an input and an output, so it would be lost. Give the output another name{otherwise}.");

    /// <summary>Whether a path leads to this existing file, by whatever links.</summary>
    public static Func<string, bool> SameFileAs(string file)
    {
        var place = File.Exists(file) ? Resolved(file) : null;
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return other => place is not null && File.Exists(other) && place.Equals(Resolved(other), comparison);
    }

    private static string Resolved(string file)
    {
        var links = 0;
        return Follow(file);

        string Follow(string path)
        {
            path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
            if (Path.GetDirectoryName(path) is not { } parent)
            {
                return path;
            }

            var folder = Follow(parent);
            var entry = new FileInfo(Path.Join(folder, Path.GetFileName(path)));
            return entry.LinkTarget is { } target && links++ < MostLinks ? Follow(Path.Combine(folder, target)) : entry.FullName;
        }
    }
}
