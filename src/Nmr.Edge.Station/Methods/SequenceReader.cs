using System.Globalization;
using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Station.Methods.Pulseq;

namespace Nmr.Edge.Station.Methods;

/// <summary>The pulse sequence of a method's <c>[acquire]</c>, with the line that each of its settings came from.</summary>
internal sealed class SequenceReader
{
    private const string Variable = "variable";
    private const double UsualFidTime = 70e-6;
    private const int DeepestLoop = 8;

    private static readonly string[] Common = ["sequence", "scans", "dummy_scans", "recovery_delay", "hold_field", "echo_window"];
    private static readonly string[] Kinds = ["pulse", "delay", "acquire", "loop"];
    private static readonly Dictionary<string, double> Axes = new(StringComparer.OrdinalIgnoreCase)
    {
        ["x"] = 0,
        ["y"] = 90,
        ["-x"] = 180,
        ["-y"] = 270,
    };

    private static readonly Dictionary<string, (string[] Keys, Func<SequenceReader, PulseSequence> Read)> Named = new()
    {
        ["fid"] = (["fid_time", "points", "dwell", "flip_angle"], r =>
            StandardSequences.Fid(r.FidTime, r.Count("points"), r.Time("dwell"), r.FlipAngle)
        ),
        ["hahn"] = (["echo_time"], r => StandardSequences.HahnEcho(r.Times("echo_time"))),
        ["fid-echo"] = (["fid_time", "echo_time", "echoes"], r =>
            StandardSequences.FidEcho(r.FidTime, r.Time("echo_time"), r.Count("echoes", 1))
        ),
        ["cpmg"] = (["echo_time", "echoes"], r => StandardSequences.Cpmg(r.Time("echo_time"), r.Count("echoes"))),
        ["ir"] = (["delays", "fid_time", "echo_time"], r =>
            StandardSequences.InversionRecovery(r.Times("delays"), r.FidTime, r._section.Seconds("echo_time"))
        ),
        ["sr"] = (["delays", "fid_time", "echo_time"], r =>
            StandardSequences.SaturationRecovery(r.Times("delays"), r.FidTime, r._section.Seconds("echo_time"))
        ),
        ["cwfp"] = (["period", "pulses", "flip_angle"], r => StandardSequences.Cwfp(r.Time("period"), r.Count("pulses"), r.FlipAngle)),
        ["ir-cpmg"] = (["delays", "echo_time", "echoes"], r =>
            StandardSequences.IrCpmg(r.Times("delays"), r.Time("echo_time"), r.Count("echoes"))
        ),
        ["custom"] = (["steps", "receiver_phase", "delays"], r => r.Custom()),
        ["pulseq"] = (["pulseq", "receiver_phase"], r => r.FromPulseq()),
    };

    private readonly TomlSection _section;
    private readonly string? _folder;
    private readonly Dictionary<string, (TomlSection Section, string Key)> _places = [];

    /// <param name="folder">Where a relative path starts.</param>
    public SequenceReader(TomlSection section, string? folder)
    {
        (_section, _folder) = (section, folder);
        var name = section.Choice("sequence", Named.Keys)
            ?? (section.Keys.Contains("steps") ? "custom" : section.Keys.FirstOrDefault(key => key == "pulseq"));
        section.Allow([.. Common, .. name is null ? Named.Values.SelectMany(kind => kind.Keys) : Named[name].Keys]);
        var sequence = Named[name ?? throw section.Missing("sequence")].Read(this);
        Sequence = sequence with
        {
            Scans = section.Count("scans", 1, int.MaxValue) ?? sequence.Scans,
            DummyScans = section.Count("dummy_scans", 0, int.MaxValue) ?? sequence.DummyScans,
            RecoveryDelay = section.Seconds("recovery_delay") ?? sequence.RecoveryDelay,
            HoldsField = section.Switch("hold_field") ?? sequence.HoldsField,
            EchoWindow = section.Seconds("echo_window") ?? sequence.EchoWindow,
        };
    }

    public PulseSequence Sequence { get; }

    public PulseqSequence? Pulseq { get; private set; }

    private double FidTime => _section.Seconds("fid_time") ?? UsualFidTime;

    private double FlipAngle => _section.Number("flip_angle") ?? 90;

    /// <exception cref="InputException">The method is at fault.</exception>
    /// <exception cref="SequenceException">The probe's settings are.</exception>
    public PulseProgram Compile(ProbeSettings probe, NmrConsole console)
    {
        try
        {
            return console.Compile(Sequence, probe);
        }
        catch (SequenceException error) when (!error.BlamesProbe)
        {
            if (Pulseq is not null && !_section.Keys.Contains(error.Setting))
            {
                throw Pulseq.Blame(error);
            }

            var (section, key) = _places.GetValueOrDefault(error.Setting, (_section, error.Setting));
            throw section.Error(key, error.Message);
        }
    }

    private static double[] Phases(TomlSection section, string key) =>
        [
            .. section
                .Items(key)
                .SelectMany(item => item.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))
                .DefaultIfEmpty("x")
                .Select(word =>
                    Axes.TryGetValue(word.TrimStart('+'), out var degrees)
                    || (double.TryParse(word, CultureInfo.InvariantCulture, out degrees) && double.IsFinite(degrees))
                        ? (degrees % 360 + 360) % 360
                        : throw section.Error(
                            key,
                            $"{key} must be degrees or x, y, -x and -y, one for each scan in turn, such as [\"x\", \"-x\"]."
                        )
                ),
        ];

    private double Time(string key) => _section.Seconds(key) ?? throw _section.Missing(key);

    private int Count(string key, int? usual = null) => _section.Count(key, 1, int.MaxValue) ?? usual ?? throw _section.Missing(key);

    /// <summary>A list, or a range in equal ratios on a raster of 2 µs.</summary>
    private IReadOnlyList<double> Times(string key)
    {
        if (!_section.IsSection(key) || _section.Section(key) is not { } range)
        {
            return _section.RisingSeconds(key) is [_, ..] list ? list : throw _section.Missing(key);
        }

        range.Allow("from", "to", "count");
        double from = range.Seconds("from") ?? throw range.Missing("from"),
            to = range.Seconds("to") ?? throw range.Missing("to");
        var count = range.Count("count", 2, 256) ?? throw range.Missing("count");
        return from > 0 && to > from
            ?
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => Math.Round(from * Math.Pow(to / from, i / (count - 1.0)) / 2e-6) * 2 / 1e6)
                    .Distinct(),
            ]
            : throw range.Error("from", $"{key} must run from a time above zero to a longer one.");
    }

    private PulseSequence FromPulseq()
    {
        var path = Path.Combine(_folder ?? "", _section.Text("pulseq") ?? throw _section.Missing("pulseq"));
        Pulseq = new PulseqSequence(InputFile.Load(path));
        return _section.Keys.Contains("receiver_phase")
            ? Pulseq.Sequence with { ReceiverPhases = Phases(_section, "receiver_phase") }
            : Pulseq.Sequence;
    }

    private PulseSequence Custom() =>
        new()
        {
            Name = "custom",
            Steps = Steps(_section, "", depth: 0),
            ReceiverPhases = Phases(_section, "receiver_phase"),
            Delays = _section.Keys.Contains("delays") ? Times("delays") : [],
        };

    private SequenceStep[] Steps(TomlSection owner, string prefix, int depth) =>
        depth > DeepestLoop ? throw owner.Error("steps", $"loops may be nested {DeepestLoop} deep at most.")
        : owner.Sections("steps") is [_, ..] steps ? [.. steps.Select((step, i) => Step(step, $"{prefix}{i + 1}", depth))]
        : throw owner.Missing("steps");

    private SequenceStep Step(TomlSection step, string number, int depth)
    {
        switch (step.Keys.Intersect(Kinds).ToList())
        {
            case ["pulse"]:
                step.Allow("pulse", "phase");
                var fixedLength = step.IsText("pulse");
                return new PulseStep(Place("pulse"), fixedLength ? 0 : step.Number("pulse") ?? 0, Phases(step, "phase"))
                {
                    Seconds = fixedLength ? step.Seconds("pulse") : null,
                };
            case ["delay"]:
                step.Allow("delay");
                return new DelayStep(Place("delay"), step.IsText("delay") && step.Text("delay") == Variable ? null : step.Seconds("delay"));
            case ["acquire"]:
                step.Allow("acquire", "dwell");
                var points = step.Count("acquire", 1, int.MaxValue) ?? 1;
                return new AcquireStep(Place("acquire"), points, step.Seconds("dwell") ?? (points == 1 ? 0 : throw step.Missing("dwell")))
                {
                    DwellSetting = Place("dwell"),
                };
            case ["loop"]:
                step.Allow("loop", "steps");
                return new LoopStep(Place("loop"), step.Count("loop", 1, int.MaxValue) ?? 1, Steps(step, $"{number}.", depth + 1));
            default:
                step.Allow([.. Kinds, "phase", "dwell", "steps"]);
                throw step.Error("steps", $"step {number} must have exactly one of the keys {string.Join(", ", Kinds)}.");
        }

        string Place(string key)
        {
            var setting = $"step {number}'s {key}";
            _places[setting] = (step, key);
            return setting;
        }
    }
}
