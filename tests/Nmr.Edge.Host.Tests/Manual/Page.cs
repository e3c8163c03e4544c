using System.Text.RegularExpressions;

namespace Nmr.Edge.Host.Tests.Manual;

/// <summary>The README or a page of the manual, by its path in the repository.</summary>
internal sealed partial record Page(string Name)
{
    public static IEnumerable<Page> All =>
        Directory
            .GetFiles(Path.Join(Repository.Root, "docs"), "*.md")
            .Order()
            .Select(path => new Page($"docs/{Path.GetFileName(path)}"))
            .Prepend(new Page("README.md"));

    public string FullPath => Path.Join(Repository.Root, Name);

    public string Text => File.ReadAllText(FullPath);

    /// <summary>Each command in a code block, as a shell would take it.</summary>
    public IReadOnlyList<string> Examples =>
        [.. CommandLine().Matches(Text.Replace("\\\n", "")).Select(match => match.Groups[1].Value.Trim())];

    /// <summary>As GitHub makes them from the headings.</summary>
    public IEnumerable<string> Anchors =>
        Heading().Matches(Text).Select(match => NotInAnchor().Replace(match.Groups[1].Value.ToLowerInvariant(), "").Replace(' ', '-'));

    /// <summary>The arguments after <c>nmr-edge</c>, without quotes, redirection or comment.</summary>
    public static string[] Arguments(string example) =>
        [
            .. Word()
                .Matches(example)
                .Select(word => word.Value.Trim('"', '\''))
                .TakeWhile(word => word is not (">" or "#" or "|" or "&"))
                .Reverse()
                .TakeWhile(word => word != "nmr-edge")
                .Reverse(),
        ];

    public override string ToString() => Name;

    [GeneratedRegex(@"^ *((?:sudo (?:-u nmr-edge )?)?nmr-edge(?: .*)?)$", RegexOptions.Multiline)]
    private static partial Regex CommandLine();

    [GeneratedRegex("""'[^']*'|"[^"]*"|\S+""")]
    private static partial Regex Word();

    [GeneratedRegex("^#+ (.*)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\p{L}\p{N} _-]")]
    private static partial Regex NotInAnchor();
}
