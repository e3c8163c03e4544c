using System.CommandLine;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Instruments.MassBoard;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer.MassBoard;

/// <summary><c>nmr-edge ms scan</c>: one sample, as a method acquires it, into a file.</summary>
internal static class ScanCommand
{
    private static readonly Setting Out = new("out", "FILE", "Where the spectra go: .cdf, .mzML, .msp or .csv.");
    private static readonly Setting Range = new("mass-range", "A:B", "Scan these masses of a gas, in place of the method's.");
    private static readonly Option<bool> Profile = new("--profile") { Description = "Keep every point of a gas's scans." };
    private static readonly Option<string[]> Ions = new("--ion")
    {
        Description = "Visit only these masses of a gas. Repeatable.",
        HelpName = "MZ",
    };
    private static readonly Option<string[]> Energies = new("--energy")
    {
        Description = "Scan a gas once at each of these electron energies, such as 14,20,70.",
        HelpName = "EV",
    };

    public static Command Create(Composition host) =>
        Commands.Create(
            "ms scan",
            "Measure the next sample on the instrument as a method says, and write its spectra. No result is stored.",
            "--method gas-scan --energy 14,20,70 --out series.msp",
            [Out, Study.Plot, Range, Installation.Method, Installation.Data, Installation.Config, .. host.RigSettings],
            Profile,
            Ions,
            Energies
        ).Runs(flags => Run(host, flags));

    private static int Run(Composition host, ParseResult flags)
    {
        var (study, values) = (new Study(flags), host.Installation.ValuesOf(flags));
        var (data, plot) = (Installation.DataFolderOf(values), study.OutputPath(Study.Plot, ".svg"));
        var output =
            study.Values.Path(Out) is { } path
            && MassSpectrumFiles.FormatOf(path) is not null
            && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)))
                ? path
                : throw new UsageException("--out must name a .cdf, .mzML, .msp or .csv file in a folder that exists.");
        var method = Method.Load(Installation.MethodOf(values) ?? "gas-scan", data);
        var rig = host.RigOf(values, method);
        var spectrometer = (rig.Setup as MassBoardSetup)?.Settings
            ?? throw new UsageException("ms scan needs a mass spectrometer and its method, such as --method gas-scan.");
        var program = Changed(method.Compile(spectrometer), study);
        Console.Error.WriteLine(
            program.Mismatch(spectrometer) is { } mismatch
                ? throw new UsageException($"With these flags the method {mismatch}")
                : ScheduleListing.Summary(program)
        );
        (MassRun? Run, IReadOnlyList<Flag> Flags) sample = (null, []);
        var status = InstrumentCommands.WithCore(rig, (core, cancellation) =>
        {
            var line = rig.Open(new(method, core, data, new AlarmPanel("", TimeProvider.System)));
            var board = (MassBoardInstrument)line.Measurer;
            board.Instrument.Program = program;
            sample = board.MeasureOne(line.Sampler, cancellation);
        });
        Study.Warn(sample.Flags, method.Name);
        if (sample.Run is not { Scans.Count: > 0 } run)
        {
            Terminal.Error($"Nothing was measured, so {output} was not written.");
            return Math.Max(status, ExitStatus.Failed);
        }

        MassSpectrumFiles.Save(output, run);
        var valid = !sample.Flags.Any(flag => flag.Invalidates);
        flags.Print(
            new SpectraLine(output, run.Name, run.Scans.Count, valid, sample.Flags.Select(flag => flag.Name)),
            EngineerJson.Default.SpectraLine,
            Terminal.Plain($"Wrote {run.Scans.Count} spectra of {run.Name ?? "the sample"} to {output}.")
        );
        if (plot is not null)
        {
            var (title, last) = (run.Name ?? method.Name, run.Scans[^1].Name);
            OutputFile.WriteText(
                plot,
                run.HasTimes
                    ? ChromatogramPlots.Traces(title, [PeakIntegration.Find(run.TotalIon())])
                    : MassSpectrumPlots.Spectrum(
                        title,
                        $"{program.Scan}, {program.Energies[^1]} eV",
                        MassArithmetic.Mean([.. run.Scans.Where(scan => scan.Name == last)])
                    )
            );
        }

        return valid ? status : ExitStatus.Failed;
    }

    private static MassProgram Changed(MassProgram program, Study study)
    {
        var (range, profile) = (study.Values.Masses(Range), study.Flags.GetValue(Profile));
        var ions = study.List(
            Ions,
            text => MassSettings.ParseMass(text) is >= 1 and <= 5000 and var mass ? mass : (double?)null,
            "a mass, such as 28"
        );
        var energies = study.List(
            Energies,
            text => SettingValues.ParseNumber(text) is >= 1 and <= 250 and var energy ? energy : (double?)null,
            "from 1 to 250 eV"
        );
        var ranged = range is not null || profile;
        var problem =
            program.Run is not null && (ranged || ions.Count + energies.Count > 0)
                ? "A run's scans and energy are its method's. Change them there."
            : ranged && ions.Count > 0 ? "--ion cannot go with --mass-range or --profile."
            : range is var (from, to) && (from < 1 || to > 5000 || to - from < 1) ? "--mass-range must span a mass or more, within 1:5000."
            : null;
        var whole = program.Analyser == Analyser.Sector ? ScanMode.Sector : ScanMode.Stepped;
        return problem is not null
            ? throw new UsageException(problem)
            : program with
            {
                Scan = program.Scan with
                {
                    Mode =
                        ions.Count > 0 ? ScanMode.SelectedIon
                        : profile ? ScanMode.Profile
                        : range is not null && program.Scan.Mode == ScanMode.SelectedIon ? whole
                        : program.Scan.Mode,
                    Masses =
                        ions.Count > 0 ? [.. ions.Distinct().Order()]
                        : range is var (first, last) ? [first, last]
                        : program.Scan.Masses,
                },
                Energies = energies.Count > 0 ? energies : program.Energies,
                Scans = energies.Count > 1 ? 1 : program.Scans,
                Accumulate = energies.Count > 1 ? program.Scans * program.Accumulate : program.Accumulate,
            };
    }
}
