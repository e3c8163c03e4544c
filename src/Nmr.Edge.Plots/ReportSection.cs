using Nmr.Edge.Signals;

namespace Nmr.Edge.Plots;

/// <summary>One part of a report, in words and figures. The terminal and the HTML page show the same ones.</summary>
public sealed record ReportSection(string Title)
{
    /// <summary>How the figures were found, for the page.</summary>
    public string? Explanation { get; init; }

    /// <summary>Its outcome in a line, for the page's summary.</summary>
    public string? Conclusion { get; init; }

    public IReadOnlyList<(string Name, string Value)> Facts { get; init; } = [];

    /// <summary>A header and its rows, or nothing.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Table { get; init; } = [];

    public IReadOnlyList<Flag> Flags { get; init; } = [];

    /// <summary>Draws it as SVG, if it has a plot.</summary>
    public Func<string>? Plot { get; init; }

    /// <summary>The sections as one self-contained page, under a summary if there are several.</summary>
    /// <param name="about">What it was made from and by.</param>
    public static string ToHtml(string title, IEnumerable<(string Name, string Value)> about, IReadOnlyList<ReportSection> sections)
    {
        var page = new HtmlPage(title);
        if (sections.Count > 1)
        {
            page.Heading("Summary");
            page.Facts(sections.Where(section => section.Conclusion is not null).Select(section => (section.Title, section.Conclusion!)));
        }

        foreach (var section in sections)
        {
            section.AddTo(page);
        }

        page.Heading("Sources");
        page.Facts(about);
        return page.ToString();
    }

    private void AddTo(HtmlPage page)
    {
        page.Heading(Title);
        if (Explanation is not null)
        {
            page.Paragraph(Explanation);
        }

        foreach (var flag in Flags)
        {
            page.Warning(flag.Message);
        }

        if (Facts.Count > 0)
        {
            page.Facts(Facts);
        }

        if (Plot is not null)
        {
            page.Figure(Plot(), Title);
        }

        if (Table.Count > 0)
        {
            page.Table(Table[0], Table.Skip(1));
        }
    }
}
