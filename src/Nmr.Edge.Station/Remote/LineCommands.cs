using System.Text.Json.Nodes;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Calibrating;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;
using static Nmr.Edge.Station.Results.JsonNumber;

namespace Nmr.Edge.Station.Remote;

/// <summary>The commands that steer the line.</summary>
public sealed class LineCommands
{
    /// <summary>What a signal's file may have to go into a reply.</summary>
    private const int MostSignalLength = 8 << 20;

    private readonly CommandLog _log;
    private readonly MeasuringCycle _cycle;
    private readonly Journal _journal;
    private readonly PromisedResults _promised;

    private LineCommands(CommandLog log, MeasuringCycle cycle, Journal journal)
    {
        (_log, _cycle, _journal, _promised) = (log, cycle, journal, new PromisedResults(log, journal));
        cycle.Abandoned = new(_promised.Open());
    }

    /// <summary>Adds them, and takes up what an operator chose before the last stop. Call it before the cycle runs.</summary>
    /// <param name="configuredMethod">As the settings name it. When that changes, it overrules an operator's choice.</param>
    /// <returns>A sentence for each choice that was taken up.</returns>
    public static IReadOnlyList<string> AddTo(CommandDesk desk, MeasuringCycle cycle, Journal journal, string configuredMethod)
    {
        var (line, methods) = (new LineCommands(desk.Log, cycle, journal), new MethodCommand(desk.Log, cycle, configuredMethod));
        desk.Add(new RemoteCommand("start", Role.Operator, [], line.Start));
        desk.Add(new RemoteCommand("pause", Role.Operator, [], line.Pause));
        desk.Add(new RemoteCommand("measure", Role.Operator, ["sample", "mass_g", "temperature_c", "lot", "operator"], line.MeasureAsync));
        desk.Add(new RemoteCommand("method", Role.Operator, ["name", "text", "replace"], methods.RunAsync));
        desk.Add(new RemoteCommand("tune", Role.Operator, [], line.Tune));
        string[] calibration = ["name", "version", "standards", "signal", "property", "unit", "since", "weights", "activate", "force"];
        desk.Add(new RemoteCommand("calibrate", Role.Operator, calibration, call => Task.Run(() => line.Calibrate(call))));
        desk.Add(new RemoteCommand("acknowledge", Role.Operator, ["alarm"], line.Acknowledge));
        desk.Add(new RemoteCommand("signal", Role.Viewer, ["seq"], call => Task.Run(() => line.Signal(call))));

        // With commands off, nobody could undo them.
        return desk.Ways.Count == 0 ? [] : [.. new[] { methods.TakeUp(), line.TakeUpPause() }.OfType<string>()];
    }

    private static JsonObject Describe(CalibrationVersion made) =>
        new()
        {
            ["name"] = made.Name,
            ["version"] = made.Version,
            ["active"] = made.IsActive,
            ["sha256"] = made.Sha256,
            ["standards"] = made.Line.Standards.Count,
            ["slope"] = Finite(made.Line.Slope.Value),
            ["intercept"] = Finite(made.Line.Intercept.Value),
            ["r2"] = Finite(made.Line.R2),
            ["weights"] = made.Line.Weighting.Name(),
            ["flags"] = new JsonArray([.. made.Flags.Select(flag => (JsonNode)flag.Name)]),
        };

    private string? TakeUpPause()
    {
        if (_log.Choice(LineControl.Paused) is not { } by)
        {
            return null;
        }

        _cycle.Control.Hold(LineControl.Paused);
        return $"The line stays paused, as {by} left it. The command start resumes it.";
    }

    private Task<Outcome> Start(CommandCall call)
    {
        _log.Choose(LineControl.Paused, null);
        _cycle.Control.Release(LineControl.Paused);
        return new Outcome(
            _cycle.Control.Holds is [_, ..] holds
                ? $"The pause is lifted, but the line is still held: {string.Join(", ", holds)}."
                : "The line runs."
        ).AsTask();
    }

    private Task<Outcome> Pause(CommandCall call)
    {
        _log.Choose(LineControl.Paused, call.By);
        _cycle.Control.Hold(LineControl.Paused);
        return new Outcome("The line is paused. A sample that is being measured is finished first.").AsTask();
    }

    /// <summary>Between samples, so that one still in the magnet does not count as the one asked for.</summary>
    private Task<Outcome> MeasureAsync(CommandCall call)
    {
        var label = OrderFields.Read(call, _cycle.Source.WeighingUncertainty);
        RefuseSecondSample(label);
        return _cycle.Control.BetweenSamples(_ => Order(label)).WaitAsync(call.Stopping);
    }

    private Outcome Order(Label label)
    {
        var (holds, waits) = (_cycle.Control.Holds, _cycle.Source.Sampler.DueIn is null);
        if (!(holds is [LineControl.Paused] || (waits && holds is [])))
        {
            throw new CommandException(
                holds.Count == 0 ? "The line is running. Pause it first." : $"The line is held: {string.Join(", ", holds)}."
            );
        }

        RefuseSecondSample(label);
        var isPlain = !waits && label == new Label();
        var place = _cycle.Control.Order(isPlain ? null : label);
        var seq = _journal.LastSeq + place;
        if (!isPlain)
        {
            _promised.Add(seq, label.Name);
        }

        return new Outcome(
            $"{(place == 1 ? "The next" : "One more")} sample is measured, as result {seq}.",
            new JsonObject { ["seq"] = seq }
        );
    }

    /// <summary>Without a feeder, nothing changes the sample between two orders. One sample would get the other's name and mass.</summary>
    private void RefuseSecondSample(Label label)
    {
        var source = _cycle.Source;
        if (source.Sampler != source.Measurer.Feeder && _cycle.Control.NextOrder is (true, var first) && (first ?? new Label()) != label)
        {
            throw new CommandException(
                "Another sample is being measured. Wait for its result, put the next one in, and then give its order."
            );
        }
    }

    private Task<Outcome> Tune(CommandCall call) =>
        _cycle.Source.RequestTune()
            ? new Outcome("The instrument tunes with the next sample. If that fails, an alarm says why.").AsTask()
            : throw new CommandException("This service has no instrument that it can tune.");

    private Task<Outcome> Acknowledge(CommandCall call)
    {
        var name = call.Text("alarm") ?? throw CommandCall.Missing("alarm");
        return _cycle.Alarms.Acknowledge(name, call.By)
            ? new Outcome($"{name} is acknowledged. It stands until its cause has gone.").AsTask()
            : throw new CommandException($"No alarm {InputException.Quote(name)} stands now.");
    }

    private Outcome Calibrate(CommandCall call)
    {
        var (store, name) = (new CalibrationStore(_journal.Folder), call.Text("name") ?? throw CommandCall.Missing("name"));
        var force = call.Switch("force") == true;
        var made = (call.Count("version", 0), call.List("standards")) switch
        {
            ({ } version, []) => store.Activate(name, (int)Math.Min(version, int.MaxValue), force),
            (null, [_, ..] standards) => Fit(standards),
            _ => throw new CommandException("Give either \"standards\", to fit a new version, or the \"version\" to put into use."),
        };
        string[] sentences =
        [
            $"Version {made.Version} of {made.Name} {(made.IsActive ? "is in use from the next sample" : "is kept, and not yet in use")}.",
            FormattableString.Invariant($"It has {made.Line.Standards.Count} standards and R² {made.Line.R2:F5}."),
            .. made.Flags.Select((Flag flag) => flag.Message),
        ];
        return new Outcome(string.Join(' ', sentences), Describe(made));

        CalibrationVersion Fit(IReadOnlyList<CommandCall> standards)
        {
            var activate = call.Switch("activate") == true;
            var references = standards.Select(each =>
                (each.Text("sample") ?? throw CommandCall.Missing("sample"), each.Number("value") ?? throw CommandCall.Missing("value"))
            );
            var fitted = store.Fit(
                new CalibrationRequest(name, [.. references])
                {
                    Signal = call.Text("signal"),
                    Property = call.Text("property"),
                    Unit = call.Text("unit"),
                    Since = call.Count("since", 1),
                    Weighting = call.Text("weights") is { } weights
                        ? Weightings.Parse(weights)
                            ?? throw new CommandException($"\"weights\" must be one of {string.Join(", ", Weightings.Names)}.")
                        : null,
                }
            );
            return activate ? store.Activate(fitted, force) : fitted;
        }
    }

    private Outcome Signal(CommandCall call)
    {
        var seq = call.Count("seq", 1) ?? throw CommandCall.Missing("seq");
        using var archive = new ResultArchive(_journal.Folder);
        var result = ResultArchive.Parse((seq, archive.JsonOf(seq) ?? throw new CommandException($"The journal has no result {seq}.")));
        var file = SignalFile.Of(result, archive.SignalOf(seq) ?? throw new CommandException($"No raw signal of result {seq} is kept."));
        return file.Text.Length > MostSignalLength
            ? throw new CommandException($"The signal is over {MostSignalLength >> 20} MB. Fetch it from /api/results/{seq}/signal.")
            : new Outcome(
                $"The raw signal of result {seq}.",
                new JsonObject
                {
                    ["seq"] = seq,
                    ["file"] = file.Name,
                    ["media_type"] = file.MediaType,
                    ["text"] = file.Text,
                }
            );
    }
}
