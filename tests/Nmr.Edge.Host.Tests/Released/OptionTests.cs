using System.Text.RegularExpressions;

namespace Nmr.Edge.Host.Tests.Released;

public partial class OptionTests
{
    public static TheoryData<string> Versions => Release.Versions;

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task The_help_has_every_command_option_alias_and_allowed_value(string version)
    {
        var (release, found) = (new Release(version), new Names());
        using var folder = new UserFolder(release);

        await ReadHelp(folder, "", found);

        release.AssertKept("options.txt", found);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Every_key_of_a_configuration_is_accepted_and_every_variable_is_read(string version)
    {
        var (release, found) = (new Release(version), new Names());
        using var folder = new UserFolder(release);
        new Authority(folder.Scratch).Issue("board");
        folder.Scratch.Write("password", PlantBroker.PasswordOf("ana"));
        foreach (var name in (string[])["every-setting", "nmr-board", "mass-board"])
        {
            Assert.Empty(await folder.Json($"check {name}.toml"));
        }

        // A variable shows that it is read by spoiling a good configuration. A setting that takes any text cannot do that.
        var keys = release.Script("user/every-setting.toml").TakeWhile(line => line[0] != '[').Select(line => Key().Match(line).Value);
        foreach (var variable in keys.Where(key => key != "").Select(key => $"NMR_EDGE_{key.ToUpperInvariant()}"))
        {
            using var check = await folder.Start("check every-setting.toml", new() { [variable] = "#/+" }).Exited();
            found.Add("check", check.ExitCode == 2 ? [variable] : []);
        }

        release.AssertKept("variables.txt", found);
    }

    private static async Task ReadHelp(UserFolder folder, string command, Names found)
    {
        using var help = await folder.Start($"{command} --help").Exited();
        var (place, heading, arguments) = ($"nmr-edge{command}", "", 0);
        foreach (var line in help.Lines)
        {
            heading = line is [not ' ', ..] ? line : heading;
            if (Row().Match(line) is not { Success: true } row || heading is "Description:" or "Usage:")
            {
                continue;
            }

            string[] names = heading == "Arguments:" ? [$"argument-{++arguments}"] : [.. row.Groups["name"].Captures.Select(n => n.Value)];
            found.Add(place, names);
            var choices = row.Groups["value"].Value.Split('|', ',') is [_, _, ..] several ? several : [];
            var listed = Listed().Match(row.Groups["text"].Value).Value.Split(", ");
            if (heading == "Arguments:" || names is [['-', ..], ..])
            {
                found.Add($"{place} {names[0]}", choices.Concat(listed).Where(word => Word().IsMatch(word)));
            }
            else if (names is [var below])
            {
                await ReadHelp(folder, $"{command} {below}", found);
            }
        }
    }

    [GeneratedRegex(@"^  (?=\S)(?:(?<name>(?>[-\w?]+))(?:, )?)*(?: ?<(?<value>[^>]+)>\S*)*(?:  +(?<text>.*))?$")]
    private static partial Regex Row();

    /// <summary>Values that are too many for the placeholder, and stand in the description as a sentence of their own.</summary>
    [GeneratedRegex(@"(?<=^|: )[a-z0-9-]+(, [a-z0-9-]+){4,}(?=\.|$)")]
    private static partial Regex Listed();

    [GeneratedRegex("^[a-z0-9][a-z0-9-]*$")]
    private static partial Regex Word();

    [GeneratedRegex("^(?!format |users )[a-z_]+(?= =)")]
    private static partial Regex Key();
}
