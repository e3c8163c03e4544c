using System.IO.Enumeration;
using System.Text.RegularExpressions;
using Microsoft.Extensions.FileSystemGlobbing;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Turns the files, folders and globs of a command line into files.</summary>
internal static partial class InputPaths
{
    private static readonly EnumerationOptions Everything = new() { RecurseSubdirectories = true, MaxRecursionDepth = 8 };

    /// <returns>The files, in order. Anything that is no folder or glob comes back as it is, to be reported when it is read.</returns>
    /// <exception cref="InputException">A folder or glob holds nothing.</exception>
    public static IReadOnlyList<string> Expand(string argument)
    {
        var isFolder = Directory.Exists(argument);
        if (!isFolder && (Path.Exists(argument) || !argument.AsSpan().ContainsAny('*', '?')))
        {
            return [argument];
        }

        var found = isFolder ? Directory.EnumerateFiles(argument, "*", Everything) : Glob(argument);
        return found.Where(RelaxationFiles.MayBeData).OrderBy(SortKey, StringComparer.Ordinal).ToList() is { Count: > 0 } files
            ? files
            : throw new InputException(argument, isFolder ? "the folder holds no data files." : "no file matches.");
    }

    /// <summary><c>*</c> and <c>?</c> match within a name, and <c>**</c> any depth of folders.</summary>
    private static IEnumerable<string> Glob(string pattern)
    {
        var fixedLength = pattern.AsSpan(0, pattern.AsSpan().IndexOfAny('*', '?')).LastIndexOfAny('/', Path.DirectorySeparatorChar) + 1;
        var (prefix, rest) = (pattern[..fixedLength], pattern[fixedLength..]);
        var folder = prefix.Length > 0 ? prefix : ".";
        if (!Directory.Exists(folder) || rest.Split('/').Contains(".."))
        {
            return [];
        }

        // The library knows no ?, so it matches loosely and the path is then checked exactly.
        var exact = rest.Replace("**/", "*").Replace('\\', '/');
        return new Matcher(StringComparison.OrdinalIgnoreCase)
            .AddInclude(Wildcards().Replace(rest, "*"))
            .GetResultsInFullPath(folder)
            .Select(path => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/'))
            .Where(path => FileSystemName.MatchesSimpleExpression(exact, path))
            .Select(path => prefix + path);
    }

    /// <summary>Puts run-2 before run-10.</summary>
    private static string SortKey(string path) => Digits().Replace(path, digits => digits.Value.PadLeft(20, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"[*?]*\?[*?]*")]
    private static partial Regex Wildcards();
}
