using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Nmr.Edge.Formats.Toml;

/// <summary>Builds sections from Tomlyn's syntax tree which, unlike its serialiser, keeps the line of every key.</summary>
internal static class TomlTree
{
    public static TomlSection Build(InputFile file)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(file.Text, file.Path, validate: true);
        }
        catch (Tomlyn.TomlException error)
        {
            throw new InputException(file.Path, $"this is not valid TOML. {error.Message}");
        }

        // An unclosed quote upsets the lines after it, and those are listed first.
        var problems = document.Diagnostics.Where(message => message.Kind == DiagnosticMessageKind.Error);
        if (problems.MinBy(message => message.Span.Start.Line) is { } problem)
        {
            throw new InputException(file.Path, problem.Span.Start.Line + 1, $"this is not valid TOML. {problem.Message.TrimEnd('.')}.");
        }

        var root = new TomlSection(file.Path, "", line: 1);
        Fill(root, document.KeyValues);
        foreach (var table in document.Tables)
        {
            var path = Path(table.Name);
            var parent = Descend(root, path[..^1], Line(table));
            Fill(table is TableArraySyntax ? parent.Append(path[^1], Line(table)) : parent.Child(path[^1], Line(table)), table.Items);
        }

        return root;
    }

    private static void Fill(TomlSection section, IEnumerable<KeyValueSyntax> items)
    {
        foreach (var item in items)
        {
            var path = Path(item.Key);
            var owner = Descend(section, path[..^1], Line(item));
            owner.Set(path[^1], Value(owner, path[^1], item.Value), Line(item));
        }
    }

    private static object? Value(TomlSection owner, string key, ValueSyntax? syntax)
    {
        switch (syntax)
        {
            case InlineTableSyntax inline:
                var section = owner.NewSection(key, Line(inline));
                Fill(section, inline.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>());
                return section;
            case ArraySyntax array:
                return array.Items.Select(item => Value(owner, key, item.Value)).ToList();
            default:
                return syntax switch
                {
                    StringValueSyntax text => text.Value,
                    IntegerValueSyntax integer => (double)integer.Value,
                    FloatValueSyntax number => number.Value,
                    BooleanValueSyntax boolean => boolean.Value,
                    _ => syntax,
                };
        }
    }

    private static TomlSection Descend(TomlSection section, string[] path, int line) =>
        path.Aggregate(section, (outer, key) => outer.Child(key, line));

    private static string[] Path(KeySyntax? key) => [Name(key?.Key), .. key?.DotKeys.Select(part => Name(part.Key)) ?? []];

    private static string Name(BareKeyOrStringValueSyntax? part) =>
        (part as BareKeySyntax)?.Key?.Text ?? (part as StringValueSyntax)?.Value ?? "";

    private static int Line(SyntaxNode node) => node.Span.Start.Line + 1;
}
