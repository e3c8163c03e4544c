using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Prints a study's results in the form that was asked for: JSON Lines, CSV, or text for people.</summary>
internal static class Printing
{
    /// <summary>Starts a series of results, with the header if they are CSV.</summary>
    /// <returns>What prints each of them.</returns>
    public static Action<T> Printer<T>(this Study study, JsonTypeInfo<T> json, Action<T> text, CsvColumns<T>? csv = null) =>
        study.Json ? line => Study.WriteJson(line, json, study.Output)
        : study.Csv && csv is not null ? csv.Start(study.Output)
        : text;

    /// <summary>Prints one result at once, with the time that its analysis took.</summary>
    public static void Print<T>(this Study study, T line, JsonTypeInfo<T> json, Action<TextWriter> text)
        where T : TimedLine
    {
        study.Printer(json, _ => text(study.Output))(line with { ElapsedUs = study.TakeElapsed() });
        study.Output.Flush();
    }

    /// <summary>Prints one answer of a command that studies no files.</summary>
    public static void Print<T>(this ParseResult flags, T line, JsonTypeInfo<T> json, string text) =>
        Console.WriteLine(flags.GetValue(Commands.Json) ? JsonSerializer.Serialize(line, json) : text);

    public static void RefuseTwoForms(this Study study)
    {
        if (study.Json && study.Csv)
        {
            throw new UsageException("Give --json or --csv, not both.");
        }
    }
}

/// <summary>A top-level object, which <c>--timing</c> adds to.</summary>
internal abstract record TimedLine
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    [JsonPropertyOrder(1)]
    public double? ElapsedUs { get; init; }
}
