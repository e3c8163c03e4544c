using System.CommandLine;
using System.Text.RegularExpressions;

namespace Nmr.Edge.Host.Tests.Manual;

/// <summary>What the manual and the help name must exist, and what a user can meet must be in the manual.</summary>
public partial class ReferenceTests
{
    private readonly RootCommand _root = [.. CommandList.All()];

    [Fact]
    public void Every_help_has_an_example_and_every_example_is_a_valid_command_line()
    {
        var commands = Below(_root).ToList();
        Assert.All(commands, command => Assert.Contains("Example: nmr-edge ", command.Description));

        var examples = commands
            .Select(command => command.Description?.Split("Example: ")[1] ?? "")
            .Concat(Page.All.SelectMany(page => page.Examples));
        Assert.All(examples, example =>
            Assert.Empty(
                _root.Parse(Page.Arguments(example) is [[not '-', ..], ..] named ? named : ["run", .. Page.Arguments(example)]).Errors
            )
        );

        static IEnumerable<Command> Below(Command parent) =>
            parent.Subcommands.Where(command => !command.Hidden).SelectMany(command => Below(command).Prepend(command));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        var links = Page.All.SelectMany(page =>
            Link().Matches(page.Text).Select(link => (Page: page, File: link.Groups[1].Value, Anchor: link.Groups[2].Value))
        );
        Assert.All(links, link =>
        {
            var target = link.File == "" ? link.Page : new Page(Path.Join(Path.GetDirectoryName(link.Page.Name), link.File));
            Assert.True(Path.Exists(target.FullPath) && (link.Anchor == "" || target.Anchors.Contains(link.Anchor)));
        });
    }

    [Fact]
    public void The_README_leads_to_every_page()
    {
        var readme = new Page("README.md").Text;
        Assert.All(Page.All.Skip(1), page => Assert.True(readme.Contains($"({page.Name})", StringComparison.Ordinal)));
    }

    [Fact]
    public void Every_flag_and_alarm_is_explained()
    {
        var manual = string.Concat(Page.All.Select(page => page.Text));
        var names = ((string[])["src", "firmware-host"])
            .SelectMany(folder => Directory.EnumerateFiles(Path.Join(Repository.Root, folder), "*.cs", SearchOption.AllDirectories))
            .SelectMany(file => FlagName().Matches(File.ReadAllText(file)).Select(match => match.Groups[1].Value))
            .ToHashSet();

        Assert.Contains("adc-clip", names);
        Assert.All(names, name => Assert.True(manual.Contains($"`{name}`", StringComparison.Ordinal)));
    }

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)#?([^)]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex("""Flag\.(?:Invalid|Warning)\(\s*"([a-z0-9-]+)",""")]
    private static partial Regex FlagName();
}
