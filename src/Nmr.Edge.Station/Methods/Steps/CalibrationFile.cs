using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Station.Documents;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>A calibration, read and checked. Format 2 adds its version, its date and where each standard came from.</summary>
/// <remarks>Format 3 adds the weights, and the conditions that change a signal in volts.</remarks>
internal sealed class CalibrationFile
{
    public const string Kind = "calibrations";

    /// <summary>A file that needs none of those keys keeps the older format, so that an earlier release still reads it.</summary>
    public const int OlderFormat = 2,
        Format = 3;

    /// <exception cref="Formats.InputException">It has a mistake, or its standards make no line.</exception>
    public CalibrationFile(Document document)
    {
        Document = document;
        var root = TomlSection.Parse(document.File, Format);
        root.Allow("version", "measured", "property", "unit", "signal", "simulated", "weights", "standards", "conditions");
        Version = root.Count("version", 0, int.MaxValue) ?? 0;
        Measured = root.Text("measured");
        Property = root.Text("property") ?? throw root.Missing("property");
        Unit = root.Text("unit") ?? throw root.Missing("unit");
        Signal = root.Text("signal") ?? throw root.Missing("signal");
        Simulated = root.Switch("simulated") ?? false;
        Conditions = new CalibrationConditions(root, Signal);
        var weighting = Weightings.Parse(root.Choice("weights", Weightings.Names)) ?? Weighting.None;
        CalibrationPoint[] standards = [.. root.Sections("standards").Select(ReadStandard)];
        Samples = [.. root.Sections("standards").Select(standard => standard.Text("sample"))];
        try
        {
            Line = new CalibrationLine(standards, weighting);
        }
        catch (ArgumentException error)
        {
            throw root.Error("standards", error.Message);
        }
    }

    public Document Document { get; }

    public int Version { get; }

    /// <summary>When the newest standard was measured.</summary>
    public string? Measured { get; }

    public string Property { get; }

    public string Unit { get; }

    /// <summary>The name of the measured value that it turns into the property.</summary>
    public string Signal { get; }

    public bool Simulated { get; }

    public CalibrationConditions Conditions { get; }

    /// <inheritdoc cref="Document.Variants"/>
    public IReadOnlyList<CalibrationFile> Variants => field ??= [.. Document.Variants.Select(variant => new CalibrationFile(variant))];

    public CalibrationLine Line { get; }

    /// <summary>Each standard's name, where the file gives one.</summary>
    public IReadOnlyList<string?> Samples { get; }

    private static CalibrationPoint ReadStandard(TomlSection standard)
    {
        standard.Allow("reference", "signal", "u", "sample", "seq");
        return new CalibrationPoint(
            standard.Number("reference") ?? throw standard.Missing("reference"),
            standard.Number("signal") ?? throw standard.Missing("signal"),
            (standard.Number("u") ?? 0) is >= 0 and var u ? u : throw standard.Error("u", "u cannot be negative.")
        );
    }
}
