namespace Nmr.Edge.Station.Inbox;

/// <summary>Asks Linux which files are open for writing. It sees the processes that this user may inspect, on this machine.</summary>
internal static class OpenWriters
{
    private static readonly EnumerationOptions Lenient = new() { IgnoreInaccessible = true, AttributesToSkip = 0 };

    /// <summary>The names within the folder of the files that some process is writing. Empty on other systems.</summary>
    public static HashSet<string> Within(string folder)
    {
        HashSet<string> names = [];
        if (!OperatingSystem.IsLinux())
        {
            return names;
        }

        var prefix = Path.TrimEndingDirectorySeparator(Resolve(new DirectoryInfo(folder))) + "/";
        foreach (var process in Directory.EnumerateDirectories("/proc", "*", Lenient).Where(path => char.IsAsciiDigit(path[^1])))
        {
            foreach (var link in Attempt(() => Directory.GetFileSystemEntries(Path.Join(process, "fd"), "*", Lenient)) ?? [])
            {
                if (
                    Attempt(() => new FileInfo(link).LinkTarget) is { } target
                    && target.StartsWith(prefix, StringComparison.Ordinal)
                    && Attempt(() => File.ReadAllLines(Path.Join(process, "fdinfo", Path.GetFileName(link))))?.Any(AllowsWriting) == true
                )
                {
                    names.Add(target[prefix.Length..]);
                }
            }
        }

        return names;
    }

    /// <summary>The flags are in octal, and the last digit holds the access mode, where 0 is read-only.</summary>
    private static bool AllowsWriting(string line) => line.StartsWith("flags:", StringComparison.Ordinal) && line[^1] != '0';

    /// <summary>The kernel reports paths with every link resolved.</summary>
    private static string Resolve(DirectoryInfo folder) =>
        Attempt(() => folder.ResolveLinkTarget(returnFinalTarget: true)) is { } target ? Resolve(new DirectoryInfo(target.FullName))
        : folder.Parent is { } parent ? Path.Join(Resolve(parent), folder.Name)
        : folder.FullName;

    /// <summary>Processes end and close files while they are being looked at.</summary>
    private static T? Attempt<T>(Func<T?> look)
        where T : class
    {
        try
        {
            return look();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
