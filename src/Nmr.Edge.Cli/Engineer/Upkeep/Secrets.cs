using System.Collections;
using System.Text.RegularExpressions;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary>Learns the secrets from the configuration and the environment, and takes them out of any text.</summary>
internal sealed partial class Secrets
{
    private const string Removed = "(removed)";

    /// <summary>Anything shorter would be found all over the numbers.</summary>
    private const int Shortest = 4;

    private readonly HashSet<string> _known = [];

    /// <summary>Every setting on a line of its own. Comments are left out, since they often hold an old password.</summary>
    public string Configuration(InputFile file)
    {
        var document = SyntaxParser.Parse(file.Text, file.Path, validate: false);
        if (document.HasErrors)
        {
            return "It is not valid TOML, so its secrets cannot be told from the rest, and it is left out.";
        }

        var tables = document.Tables.SelectMany(table => table.Items.Select(item => (Table: Name(table.Name) + ".", Item: item)));
        var items = document.KeyValues.Select(item => (Table: "", Item: item)).Concat(tables);
        return string.Join('\n', items.SelectMany(entry => Lines(entry.Table + Name(entry.Item.Key), entry.Item.Value)));
    }

    public string Variables(IReadOnlyList<Setting> settings) =>
        string.Join(
            '\n',
            Environment
                .GetEnvironmentVariables()
                .Cast<DictionaryEntry>()
                .Where(variable => $"{variable.Key}".StartsWith("NMR_EDGE_", StringComparison.Ordinal))
                .Select(variable =>
                    Line(
                        $"{variable.Key}",
                        $"{variable.Value}",
                        unknown: !settings.Any(setting => setting.Variable.Equals(variable.Key))
                    )
                )
                .Order()
        );

    public string Remove(string text) =>
        _known
            .OrderByDescending(secret => secret.Length)
            .Aggregate(UrlSecret().Replace(text, Removed), (rest, secret) => rest.Replace(secret, Removed, StringComparison.Ordinal));

    private static string Name(KeySyntax? key) => key?.ToString().Split('\n')[^1].Trim() ?? "";

    [GeneratedRegex("pass|secret|token|credential|auth|user|login|private|pin$|key$", RegexOptions.IgnoreCase)]
    private static partial Regex SecretName();

    /// <summary>These values are also sought in the logs. A user's name or role would be found in every other word.</summary>
    [GeneratedRegex("(pass(word|phrase)?|secret|token)$", RegexOptions.IgnoreCase)]
    private static partial Regex PasswordName();

    /// <summary>The user and password of a URL, and its query.</summary>
    [GeneratedRegex("""(?<=://)[^\s"]*(?=@)|(?<=://[^\s"?]*\?)[^\s"]+""")]
    private static partial Regex UrlSecret();

    private IEnumerable<string> Lines(string name, ValueSyntax? value) =>
        value switch
        {
            InlineTableSyntax table => table.Items.SelectMany(item => Lines($"{name}.{Name(item.KeyValue?.Key)}", item.KeyValue?.Value)),
            ArraySyntax array => array.Items.SelectMany(item => Lines(name, item.Value)),
            StringValueSyntax text => [Line(name, text.Value ?? "")],
            IntegerValueSyntax whole => [Line(name, $"{whole.Value}")],
            FloatValueSyntax number => [Line(name, $"{number.Value}")],
            BooleanValueSyntax truth => [Line(name, truth.Value ? "true" : "false")],
            _ => [Line(name, Removed)],
        };

    /// <param name="unknown">A variable that is no setting may be one that the configuration names as a password.</param>
    private string Line(string name, string value, bool unknown = false)
    {
        var isSecret = unknown || SecretName().IsMatch(name);
        if (PasswordName().IsMatch(name) && value.Length >= Shortest && value is not ("true" or "false"))
        {
            _known.UnionWith([value, System.Text.Json.JsonEncodedText.Encode(value).Value]);
        }

        return $"{name} = {(isSecret ? Removed : value)}";
    }
}
