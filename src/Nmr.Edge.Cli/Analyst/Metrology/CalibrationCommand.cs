using System.CommandLine;
using System.Globalization;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.Calibrating;

namespace Nmr.Edge.Cli.Analyst.Metrology;

/// <summary><c>nmr-edge calibration</c>: makes, shows and activates the calibrations that the line uses.</summary>
internal sealed class CalibrationCommand(Installation installation)
{
    private static readonly Argument<string> Name = new("NAME") { Description = "The calibration's name, as methods know it." };
    private static readonly Argument<string?> AnyName = new("NAME") { Description = "Default: all.", Arity = ArgumentArity.ZeroOrOne };
    private static readonly Argument<string> Table = new("TABLE")
    {
        Description = "Rows of a sample's name, in which * is a wildcard, and its reference value.",
    };
    private static readonly Argument<string> Version = new("VERSION") { Description = "Its number, or \"shipped\"." };
    private static readonly Argument<string?> AnyVersion = new("VERSION")
    {
        Description = "Default: the one in use.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Setting Signal = new("signal", "VALUE", "The measured value to calibrate. Default: as before.");
    private static readonly Setting Property = new("property", "NAME", "What results call the property. Default: as before, or NAME.");
    private static readonly Setting Unit = new("unit", "UNIT", "The property's unit. Default: the column's, or as before.");
    private static readonly Setting Column = new("column", "NAME|N", "The reference value's column, in a table with several.");
    private static readonly Setting Since = new(
        "since",
        "SEQ",
        "Use every result from this one on. Default: those within a day of the newest standard."
    );
    private static readonly Option<bool> Now = new("--activate") { Description = "Put it into use at once." };
    private static readonly Option<bool> Force = new("--force")
    {
        Description = "Put it into use despite a lack of fit or a suspect standard. Its results are flagged.",
    };

    public Command Create() =>
        new("calibration", "Calibrate the line from standards that it has measured.\nExample: nmr-edge calibration fit oil standards.csv")
        {
            Study.Runs(
                Part(
                    "fit",
                    "Fit the line through standards in the journal, show it, and keep it as a new version.",
                    "oil standards.csv --plot oil.svg",
                    [Signal, Property, Unit, Column, Since, WeightsSetting.Weights, Study.Plot, Study.Report, .. ReadSettings.Table],
                    Now,
                    Force
                ),
                Fit,
                Name,
                Table
            ),
            Study.Runs(Part("list", "List the versions, and which are in use.", "oil", []), List, AnyName),
            Study.Runs(
                Part("show", "Show a version's line and residuals.", "oil 2 --plot oil.svg", [Study.Plot, Study.Report]),
                Show,
                Name,
                AnyVersion
            ),
            Study.Runs(Part("activate", "Put a version into use, also while the line runs.", "oil 2", [], Force), Activate, Name, Version),
        };

    private static Command Part(string name, string summary, string example, Setting[] settings, params Option[] switches) =>
        Commands.Create($"calibration {name}", summary, example, [Installation.Data, Installation.Config, .. settings], switches);

    private CalibrationStore Store(Study study) => new(installation.DataFolderOf(study.Flags));

    private static int ParseVersion(string text) =>
        text == "shipped" ? 0
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number
        : throw new UsageException($"VERSION must be a whole number or \"shipped\", not \"{text}\".");

    private void Fit(Study study)
    {
        var (store, name) = (Store(study), study.Flags.GetRequiredValue(Name));
        var (now, force) = (study.Flags.GetValue(Now), study.Flags.GetValue(Force));
        if (force && !now)
        {
            throw new UsageException("--force goes with --activate. Without that, nothing is put into use.");
        }

        var table = study.Table(study.Flags.GetRequiredValue(Table));
        var (samples, values) = StudyTables.References(table, study.Values.Text(Column), study.Values.Text(Property) ?? name);
        var made = store.Fit(
            new CalibrationRequest(
                name,
                [.. Enumerable.Range(0, table.Rows).Select(row => (table.Text(row, samples), table.Number(row, values)))]
            )
            {
                Source = table.Source,
                Signal = study.Values.Text(Signal),
                Property = study.Values.Text(Property),
                Unit = study.Values.Text(Unit) ?? table.UnitOf(values),
                Since = study.Values.Count(Since, least: 1),
                Weighting = WeightsSetting.Read(study.Values),
            }
        );
        try
        {
            made = now ? store.Activate(made, force) : made;
        }
        catch (InputException refusal)
        {
            // The residuals show which standard to check, so they are still printed.
            study.Fail(refusal.Message);
        }

        Print(study, made);
    }

    private void Show(Study study) =>
        Print(
            study,
            Store(study).Get(study.Flags.GetRequiredValue(Name), study.Flags.GetValue(AnyVersion) is { } text ? ParseVersion(text) : null)
        );

    private void Activate(Study study)
    {
        var (name, version) = (study.Flags.GetRequiredValue(Name), ParseVersion(study.Flags.GetRequiredValue(Version)));
        PrintList(study, [Store(study).Activate(name, version, study.Flags.GetValue(Force))]);
    }

    private void List(Study study)
    {
        var (store, name) = (Store(study), study.Flags.GetValue(AnyName));
        if (name is not null && !store.Names().Contains(name))
        {
            throw new InputException(name, $"there is no such calibration. {Spelling.Suggest(name, store.Names())}");
        }

        PrintList(study, [.. (name is null ? store.Names() : [name]).SelectMany(store.Versions)]);
    }

    private static void PrintList(Study study, List<CalibrationVersion> versions)
    {
        List<string[]> table = [["name", "version", "", "measured", "standards", "slope", "R²", ""]];
        var print = study.Printer(MetrologyJson.Default.VersionLine, line => table.Add(Row(line.Stored)));
        versions.ForEach(version => print(new VersionLine(version)));
        SectionText.Columns(study.Output, study.Json ? [] : table);
    }

    private static string[] Row(CalibrationVersion each) =>
        [
            each.Name,
            $"{each.Version}",
            each.IsActive ? "active" : "",
            each.Measured ?? "",
            $"{each.Line.Standards.Count}",
            $"{each.Line.Slope.Value:G6}",
            $"{each.Line.R2:F6}",
            string.Join(' ', each.Line.Faults.Select(flag => flag.Name).Concat(each.Simulated ? ["simulated"] : [])),
        ];

    private static void Print(Study study, CalibrationVersion version)
    {
        var title = $"{version.Name}, version {version.Version}";
        var line = ValidationSections.Linearity(
            version.Line,
            $"{version.Property} ({version.Unit})",
            version.Signal,
            samples: version.Samples
        );
        var state = new ReportSection("State")
        {
            Facts =
            [
                ("calibration", title + (version.Simulated ? ", simulated" : "")),
                (
                    "state",
                    version.IsActive ? "active"
                    : version.Line.Faults.Any() ? "not in use, and refused unless it is forced. Check its standards."
                    : $"not in use. To use it: nmr-edge calibration activate {version.Name} {version.Version}"
                ),
            ],
        };
        ReportSection[] sections = [line with { Flags = version.Flags }, ValidationSections.Limits(version.Line), state];
        study.Show($"Calibration {title}", version.Name, sections, new VersionLine(version), MetrologyJson.Default.VersionLine);
    }
}
