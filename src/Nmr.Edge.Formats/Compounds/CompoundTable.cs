using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Compounds;

/// <summary>A compound to quantify, with the line that its standards gave.</summary>
/// <param name="Flags">What is doubtful in the standards or the line, and so in every amount read from it.</param>
internal sealed record CalibratedCompound(
    TargetCompound Target,
    IReadOnlyList<CalibrationPoint> Standards,
    CalibrationLine Line,
    IReadOnlyList<Flag> Flags
)
{
    public CompoundResponse Amount(CompoundResponse response, string unit)
    {
        var amount = Quantitation.Amount(response, Line, unit);
        return amount with { Flags = [.. amount.Flags, .. Flags] };
    }
}

/// <summary>A TOML file of the compounds to quantify and of the runs of their standards.</summary>
internal sealed record CompoundTable(
    string Unit,
    TargetCompound? InternalStandard,
    IReadOnlyList<CalibratedCompound> Compounds,
    PeakOptions Options
)
{
    private const int Format = 1;

    /// <param name="read">Reads a standard's run from its path.</param>
    /// <exception cref="InputException">The file is wrong, or its standards give no line.</exception>
    public static CompoundTable Load(string path, PeakOptions options, Func<string, MassRun> read, Weighting weighting = Weighting.None)
    {
        var root = TomlSection.Parse(InputFile.Load(path), Format);
        root.Allow("format", "unit", "internal_standard", "compound", "standard");
        var sections = root.Sections("compound") is [_, ..] some ? some : throw root.Missing("compound");
        var targets = sections.Select(Target).ToList();
        if (targets.CountBy(target => target.Name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw root.Error("compound", $"two compounds are called {InputException.Quote(twice)}.");
        }

        var table = new CompoundTable(
            root.Text("unit") ?? "",
            root.Section("internal_standard") is { } standard ? Target(standard) : null,
            [],
            options
        );
        var points = targets.ToDictionary(target => target, _ => new List<CalibrationPoint>());
        var doubts = targets.ToDictionary(target => target, _ => new List<Flag>());
        foreach (var section in root.Sections("standard"))
        {
            section.Allow("file", "amount", "amounts");
            var (file, common, amounts) = (
                section.Text("file") ?? throw section.Missing("file"),
                section.Number("amount"),
                section.Section("amounts")
            );
            amounts?.Allow([.. targets.Select(target => target.Name)]);
            var run = read(
                Path.Combine(Path.GetDirectoryName(path) ?? "", common is null && amounts is null ? throw section.Missing("amount") : file)
            );
            foreach (var target in targets)
            {
                if ((amounts?.Number(target.Name) ?? common) is { } amount)
                {
                    var (response, peak, flags) = table.Response(run, target, problem => section.Error("file", problem));
                    points[target]
                        .Add(
                            double.IsFinite(response.Value) && (peak is not null || amount == 0)
                                ? new CalibrationPoint(amount, response.Value, response.U)
                                : throw section.Error(
                                    "file",
                                    $"{file} gives no response for {target.Name}: {string.Join(", ", flags.Select(flag => flag.Name))}. Check the ions, times and windows."
                                )
                        );

                    // A blank is meant to have no peak.
                    doubts[target]
                        .AddRange(flags.Where(flag => peak is not null || flag.Name != "not-detected").Select(flag => Doubt(file, flag)));
                }
            }
        }

        return table with
        {
            Compounds = [.. targets.Zip(sections, Calibrated)],
        };

        CalibratedCompound Calibrated(TargetCompound target, TomlSection section)
        {
            var line = Line(points[target], weighting, section);
            return new(target, points[target], line, [.. doubts[target], .. line.Fit.Flags]);
        }
    }

    /// <summary>The user's own limits of a compound's peak, if its section gives them.</summary>
    public static (double From, double To)? Limits(TomlSection section) =>
        (section.Seconds("from"), section.Seconds("to")) switch
        {
            (null, null) => null,
            ({ } from, { } to) when from < section.Seconds("time") && section.Seconds("time") < to => (from, to),
            _ => throw section.Error("from", "a peak's own limits are from and to, one on each side of its time."),
        };

    /// <summary>The compound's area, over the internal standard's if there is one.</summary>
    public CompoundResponse Response(MassRun run, TargetCompound target, Func<string, Exception> blame)
    {
        try
        {
            var area = Quantitation.Area(run, target, Options);
            return InternalStandard is null ? area : Quantitation.Ratio(area, Quantitation.Area(run, InternalStandard, Options));
        }
        catch (MassAnalysisException error)
        {
            throw blame(error.Message);
        }
    }

    /// <summary>Under its own name the flag would seem to be about the sample's peak.</summary>
    private static Flag Doubt(string file, Flag flag) =>
        new("doubtful-standard", $"The standard {file} has the flag {flag.Name}. {flag.Message}", flag.Invalidates);

    private static TargetCompound Target(TomlSection section)
    {
        section.Allow("name", "ion", "time", "window", "from", "to");
        return new(
            section.Text("name") ?? throw section.Missing("name"),
            section.Number("ion"),
            section.Seconds("time") ?? throw section.Missing("time"),
            section.Seconds("window") ?? 5
        )
        {
            Limits = Limits(section),
        };
    }

    private static CalibrationLine Line(List<CalibrationPoint> standards, Weighting weighting, TomlSection compound)
    {
        try
        {
            return new CalibrationLine(standards, weighting);
        }
        catch (ArgumentException error)
        {
            throw compound.Error("name", error.Message);
        }
    }
}
