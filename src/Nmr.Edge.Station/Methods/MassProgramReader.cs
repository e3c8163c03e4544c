using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Methods;

/// <summary>Reads the <c>[acquire]</c> section of a method for a mass spectrometer, and compiles its run to a schedule.</summary>
internal static class MassProgramReader
{
    private const int MostOvenSteps = 10,
        MostScans = 200_000;
    private const double HeaviestMass = 5000,
        LongestRun = 24 * 3600,
        InjectionSeconds = 1;

    private static readonly string[] ScanKeys =
    [
        "scan",
        "masses",
        "ions",
        "window",
        "step",
        "conversions",
        "threshold",
        "time_per_decade",
        "direction",
    ];
    private static readonly string[] GasKeys = ["scans", "background"];

    public static bool Describes(TomlSection acquire) =>
        !acquire.Keys.Contains("sequence") && acquire.Keys.Any(key => key is "analyser" or "scan" or "masses" or "ions" or "gc");

    public static MassProgram Read(TomlSection section)
    {
        section.Allow(["analyser", "electron_energy", "multiplier", "accumulate", "flush", "mass_check", "gc", .. ScanKeys, .. GasKeys]);
        var analyser =
            (section.Choice("analyser", "quadrupole", "sector") ?? throw section.Missing("analyser")) == "sector"
                ? Analyser.Sector
                : Analyser.Quadrupole;
        var gc = section.Section("gc");
        var scan = Scan(section, analyser, null, massesOptional: gc?.Sections("ranges").Count > 0);
        var usual = new MassProgram(analyser, scan);
        var program = usual with
        {
            Energies = Numbers(section, "electron_energy", 1, 250) is [_, ..] energies ? energies : usual.Energies,
            MultiplierVolts = Number(section, "multiplier", 0, 5000) ?? usual.MultiplierVolts,
            Scans = section.Count("scans", 1, 1000) ?? usual.Scans,
            Accumulate = section.Count("accumulate", 1, 1000) ?? usual.Accumulate,
            Background = section.Switch("background") ?? usual.Background,
            Flush = Seconds(section, "flush", 0, 3600) ?? usual.Flush,
            MassCheck = section.Switch("mass_check") ?? usual.MassCheck,
        };
        if (gc is null)
        {
            return program.Seconds <= LongestRun
                ? program
                : throw section.Error("scans", "a sample would take over a day. Ask for fewer scans.");
        }

        if ((section.Keys.FirstOrDefault(GasKeys.Contains) ?? (program.Energies.Count > 1 ? "electron_energy" : null)) is { } gasOnly)
        {
            throw section.Error(
                gasOnly,
                $"{(program.Energies.Count > 1 ? "a series of energies" : gasOnly)} is for a gas, and cannot be used in a run."
            );
        }

        var run = Run(gc, program);
        return program with { Run = run, Scan = run.Segments[0].Scan };
    }

    /// <param name="outer">What a timed range inherits.</param>
    private static ScanPlan Scan(TomlSection section, Analyser analyser, ScanPlan? outer, bool massesOptional = false)
    {
        var (range, ions, sector) = (
            Numbers(section, "masses", 1, HeaviestMass),
            Numbers(section, "ions", 1, HeaviestMass),
            analyser == Analyser.Sector
        );
        var mode = section.Choice("scan", sector ? "sector" : "stepped", "profile", "selected-ion") switch
        {
            "profile" => ScanMode.Profile,
            "selected-ion" => ScanMode.SelectedIon,
            null when ions.Count > 0 => ScanMode.SelectedIon,
            null when outer is { Mode: ScanMode.Profile } => ScanMode.Profile,
            _ => sector ? ScanMode.Sector : ScanMode.Stepped,
        };
        var (key, other, masses) = mode == ScanMode.SelectedIon ? ("ions", "masses", ions) : ("masses", "ions", range);
        if (section.Keys.Contains(other))
        {
            throw section.Error(other, $"this kind of scan takes {key}, not {other}.");
        }

        if (
            !(massesOptional && masses.Count == 0)
            && !(mode == ScanMode.SelectedIon ? masses.Count is > 0 and <= 50 : masses.Count == 2 && Math.Abs(masses[1] - masses[0]) >= 1)
        )
        {
            throw section.Error(
                key,
                mode == ScanMode.SelectedIon
                    ? "ions must list from 1 to 50 masses, such as [78, 91]."
                    : "masses must be the two ends of a range, such as [12, 50]."
            );
        }

        if (
            section.Keys.FirstOrDefault(name => sector ? name is "window" or "step" : name is "time_per_decade" or "direction") is
            { } foreign
        )
        {
            throw section.Error(foreign, $"{foreign} is for a {(sector ? "quadrupole" : "sector")}.");
        }

        var usual = (outer ?? new ScanPlan(mode, [])) with { Mode = mode, Masses = [.. masses.Distinct().Order()] };
        return usual with
        {
            Window = Number(section, "window", 0, 0.4) ?? usual.Window,
            Step = Number(section, "step", 0.02, 0.4) ?? usual.Step,
            Conversions = section.Count("conversions", 1, 16) ?? usual.Conversions,
            Threshold = Number(section, "threshold", 0, 1000) ?? usual.Threshold,
            SecondsPerDecade = Seconds(section, "time_per_decade", 0.5, 100) ?? usual.SecondsPerDecade,
            Down = section.Choice("direction", "up", "down") is { } direction ? direction == "down" : usual.Down,
        };
    }

    private static RunPlan Run(TomlSection gc, MassProgram program)
    {
        gc.Allow("flow", "injector", "separator", "equilibration", "tolerance", "interval", "solvent_delay", "oven", "valves", "ranges");
        var oven = Oven(gc);
        var length = oven[^1].Time;
        var delay = Seconds(gc, "solvent_delay", 0, LongestRun) ?? 0;
        List<(ScanSegment Segment, TomlSection Section)> ranges = [];
        foreach (var range in gc.Sections("ranges"))
        {
            range.Allow(["at", .. ScanKeys]);
            var at = Within(range, length);
            ranges.Add(
                ranges.Count > 0 && at <= ranges[^1].Segment.Start
                    ? throw range.Error("at", "each range must start later than the one before.")
                    : (new ScanSegment(at, Scan(range, program.Analyser, program.Scan)), range)
            );
        }

        if (program.Scan.Masses.Count > 0 && ranges is not [{ Segment.Start: 0 }, ..])
        {
            ranges.Insert(0, (new ScanSegment(0, program.Scan), gc));
        }

        ranges.RemoveRange(0, Math.Max(0, ranges.FindLastIndex(range => range.Segment.Start <= delay)));
        List<ScanSegment> segments = [.. ranges.Select(range => range.Segment with { Start = Math.Max(delay, range.Segment.Start) })];
        var needed = program.Accumulate * segments.Max(segment => segment.Scan.Seconds(program.Analyser));
        var interval = Seconds(gc, "interval", 0.01, 600) ?? Math.Ceiling(needed * 25) / 20;
        if (interval < needed)
        {
            throw gc.Error(
                "interval",
                $"a scan takes {Duration.Format(Math.Round(needed, 3))}, which is longer than the interval. Lengthen it, or scan fewer masses."
            );
        }

        if ((length - segments[0].Start) / interval is < 3 or > MostScans)
        {
            throw gc.Error(
                "oven",
                $"the run of {Duration.Format(length)} must leave room for 3 to {MostScans} scans after {Duration.Format(segments[0].Start)}."
            );
        }

        var valves = gc.Sections("valves").SelectMany(valve => Valves(valve, length)).OrderBy(change => change.Time).ToList();
        var filament = segments[0].Start - MassProgram.WarmUp;
        RunEvent[] events =
        [
            new(0, RunSwitch.Injector, On: true),
            new(InjectionSeconds, RunSwitch.Injector, On: false),
            .. filament > 0
                ? [new(0, RunSwitch.Filament, On: false), new(filament, RunSwitch.Filament, On: true)]
                : Array.Empty<RunEvent>(),
            .. valves,
        ];
        var zones = new Zones(
            oven[0].Celsius,
            Celsius(gc, "injector"),
            Celsius(gc, "separator"),
            Number(gc, "flow", 0.05, 200) ?? throw gc.Missing("flow")
        );
        var plan = new RunPlan(zones, new RunSchedule(oven, [.. events.OrderBy(change => change.Time)]), segments, interval);
        return plan with
        {
            Equilibration = Seconds(gc, "equilibration", 0, 3600) ?? plan.Equilibration,
            Tolerance = Number(gc, "tolerance", 0.1, 20) ?? plan.Tolerance,
            Valves = (AtStart(RunSwitch.Split), AtStart(RunSwitch.Purge)),
        };

        bool AtStart(RunSwitch valve) => valves.Exists(change => change is { Time: 0, On: true } && change.Switch == valve);
    }

    private static OvenPoint[] Oven(TomlSection gc)
    {
        List<OvenPoint> corners = [];
        var steps = gc.Sections("oven") is { Count: > 0 and <= MostOvenSteps + 1 } some
            ? some
            : throw gc.Error(
                "oven",
                $"oven needs its start and up to {MostOvenSteps} ramps, such as [{{ celsius = 50, hold = \"1min\" }}, {{ rate = 10, celsius = 70 }}]."
            );
        foreach (var step in steps)
        {
            step.Allow(corners.Count == 0 ? ["celsius", "hold"] : ["rate", "celsius", "hold"]);
            var celsius = Celsius(step, "celsius");
            var reached =
                corners.Count == 0
                    ? 0
                    : corners[^1].Time
                        + 60 * Math.Abs(celsius - corners[^1].Celsius) / (Number(step, "rate", 0.01, 200) ?? throw step.Missing("rate"));
            corners.AddRange(
                new OvenPoint(reached, celsius),
                new OvenPoint(reached + (Seconds(step, "hold", 0, LongestRun) ?? 0), celsius)
            );
        }

        return corners[^1].Time <= LongestRun
            ? [.. corners.Distinct()]
            : throw gc.Error("oven", "the oven's program takes over a day. Its rates are in °C a minute.");
    }

    private static IEnumerable<RunEvent> Valves(TomlSection section, double length)
    {
        section.Allow("at", "split", "purge");
        var at = Within(section, length);
        return section.Keys.Count > 1
            ?
            [
                .. section
                    .Keys.Where(key => key != "at")
                    .Select(key => new RunEvent(
                        at,
                        key == "split" ? RunSwitch.Split : RunSwitch.Purge,
                        section.Choice(key, "open", "closed") == "open"
                    )),
            ]
            : throw section.Missing("split");
    }

    private static double Within(TomlSection section, double length) =>
        (section.Seconds("at") ?? throw section.Missing("at")) is var at && at < length
            ? at
            : throw section.Error("at", $"this comes after the run's end at {Duration.Format(length)}.");

    private static double Celsius(TomlSection section, string key) => Number(section, key, 0, 400) ?? throw section.Missing(key);

    private static double? Number(TomlSection section, string key, double least, double most) =>
        section.Number(key, value => value >= least && value <= most, $"from {least} to {most}");

    private static double? Seconds(TomlSection section, string key, double least, double most) =>
        section.Seconds(key, value => value >= least && value <= most, $"from {Duration.Format(least)} to {Duration.Format(most)}");

    private static List<double> Numbers(TomlSection section, string key, double least, double most) =>
        [
            .. section
                .Items(key)
                .Select(item =>
                    double.TryParse(item, System.Globalization.NumberStyles.Float, null, out var number)
                    && number >= least
                    && number <= most
                        ? number
                        : throw section.Error(key, $"{key} must hold numbers from {least} to {most}.")
                ),
        ];
}
