using System.Net;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Nmr.Edge.Plots;

/// <summary>A report as one HTML file that loads nothing and runs nothing. All text given to it is escaped.</summary>
internal sealed class HtmlPage(string title)
{
    private const string Style = """
        body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #222; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
        h2 { border-bottom: 1px solid #ccc; margin-top: 2.5rem; break-after: avoid; }
        table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums; }
        th, td { padding: .25rem .8rem; border-bottom: 1px solid #e8e8e8; text-align: right; overflow-wrap: anywhere; }
        th:first-child, td:first-child, .facts td { text-align: left; }
        thead th { border-bottom: 2px solid #222; }
        figure { margin: 1rem 0; break-inside: avoid; }
        svg { width: 100%; height: auto; }
        .warning { border-left: 4px solid #D55E00; background: #fdf3ec; padding: .4rem .8rem; }
        """;

    private readonly StringBuilder _body = new();
    private int _figures;

    public void Heading(string text) => _body.Append(Element("h2", text)).Append('\n');

    public void Paragraph(string text) => _body.Append(Element("p", text)).Append('\n');

    public void Warning(string text) => _body.Append("<p class=\"warning\">").Append(Escape(text)).Append("</p>\n");

    /// <summary>Named values, one to a row.</summary>
    public void Facts(params IEnumerable<(string Name, string Value)> facts)
    {
        _body.Append("<table class=\"facts\">\n");
        foreach (var (name, value) in facts)
        {
            _body.Append("<tr>").Append(Element("th", name)).Append(Element("td", value)).Append("</tr>\n");
        }

        _body.Append("</table>\n");
    }

    public void Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        _body.Append("<table>\n<thead><tr>").AppendJoin("", header.Select(cell => Element("th", cell))).Append("</tr></thead>\n");
        foreach (var row in rows)
        {
            _body.Append("<tr>").AppendJoin("", row.Select(cell => Element("td", cell))).Append("</tr>\n");
        }

        _body.Append("</table>\n");
    }

    /// <param name="svg">From <see cref="PlotStyle"/>.</param>
    /// <param name="description">What it shows, for a screen reader.</param>
    public void Figure(string svg, string description)
    {
        using var reader = XmlReader.Create(new StringReader(svg), new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore });
        var root = XElement.Load(reader);
        root.SetAttributeValue("viewBox", $"0 0 {root.Attribute("width")?.Value} {root.Attribute("height")?.Value}");
        root.SetAttributeValue("role", "img");
        root.SetAttributeValue("aria-label", PlotStyle.Plain(description));

        // Every plot numbers its clip paths from 1, and a page has one set of ids.
        var prefix = $"figure{++_figures}-";
        foreach (var attribute in root.Descendants().Attributes())
        {
            attribute.Value = attribute.Name.LocalName switch
            {
                "id" => prefix + attribute.Value,
                "clip-path" => attribute.Value.Replace("#", "#" + prefix),
                _ => attribute.Value,
            };
        }

        _body.Append("<figure>").Append(root.ToString(SaveOptions.DisableFormatting)).Append("</figure>\n");
    }

    public override string ToString() =>
        $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            {Element("title", title)}
            <style>
            {Style}
            </style>
            </head>
            <body>
            {Element("h1", title)}
            {_body}</body>
            </html>

            """;

    private static string Element(string tag, string text) => $"<{tag}>{Escape(text)}</{tag}>";

    private static string Escape(string text) => WebUtility.HtmlEncode(string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)));
}
