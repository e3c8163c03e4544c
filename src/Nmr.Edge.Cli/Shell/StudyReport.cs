using System.Reflection;
using System.Security.Cryptography;
using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;

namespace Nmr.Edge.Cli.Shell;

/// <summary>What a study found, as text, JSON, a plot or a page.</summary>
internal static class StudyReport
{
    /// <summary>Prints the JSON or the text, warns of the flags, and writes the plot and the page if they were asked for.</summary>
    public static void Show<T>(
        this Study study,
        string title,
        string source,
        IReadOnlyList<ReportSection> sections,
        T line,
        JsonTypeInfo<T> type
    )
        where T : TimedLine
    {
        study.Print(line, type, output => SectionText.Write(output, sections));
        Study.Warn(sections.SelectMany(section => section.Flags), source);
        if (study.OutputPath(Study.Plot, ".svg") is { } plot && sections[0].Plot is { } draw)
        {
            OutputFile.WriteText(plot, draw());
        }

        if (study.OutputPath(Study.Report, ".html") is { } page)
        {
            study.WritePage(page, title, sections);
        }
    }

    public static void WritePage(this Study study, string path, string title, IReadOnlyList<ReportSection> sections)
    {
        var version = typeof(Study).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion;
        var about = study
            .Inputs.Select(file => (Path.GetFileName(file.Path), $"SHA-256 {Convert.ToHexStringLower(SHA256.HashData(file.Content.Span))}"))
            .Append(("software", $"nmr-edge {version}"));
        OutputFile.WriteText(path, ReportSection.ToHtml(title, about, sections));
    }
}
