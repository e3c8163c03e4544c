using System.CommandLine;

namespace Nmr.Edge.Cli.Shell;

/// <summary>A value that a user can give as <c>--some-name</c>, as <c>NMR_EDGE_SOME_NAME</c>, or as <c>some_name</c> in the configuration.</summary>
internal sealed class Setting(string name, string placeholder, string help)
{
    public Option<string> Option { get; } = new($"--{name}") { Description = help, HelpName = placeholder };

    public string Key { get; } = name.Replace('-', '_');

    public string Variable => $"NMR_EDGE_{Key.ToUpperInvariant()}";

    /// <summary>A flag that may be given many times. A variable separates its values by commas, and the configuration has a list.</summary>
    public static Setting Repeatable(string name, string placeholder, string help) =>
        new(name, placeholder, help)
        {
            Option =
            {
                Arity = ArgumentArity.OneOrMore,
                CustomParser = given => string.Join(',', given.Tokens.Select(token => token.Value)),
            },
        };
}
