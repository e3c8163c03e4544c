using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Pulseq;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Documents;

namespace Nmr.Edge.Station.Methods.Pulseq;

/// <summary>A Pulseq file as one of our sequences, with the line that each of its steps came from.</summary>
internal sealed class PulseqSequence
{
    private const int MostPoints = 1 << 22;

    private readonly Dictionary<string, int> _lines = [];
    private readonly List<Flag> _warnings;

    /// <exception cref="InputException">It is damaged, has gradients, or asks for what no console here can do.</exception>
    public PulseqSequence(InputFile input)
    {
        var file = PulseqReader.Read(input);
        (Document, _warnings) = (new Document(Path.GetFileNameWithoutExtension(input.Path), input), [.. file.Warnings]);
        var events = InOrder(file);
        var shots = PulseqShots.Of(events);
        var (first, windows) = (shots.Scans[0], shots.Scans[0].OfType<AdcEvent>().ToList());
        var isTrain =
            (windows.Count > 1 || shots.Delays.Length > 0) && windows.TrueForAll(each => each.Window.Samples == windows[0].Window.Samples);
        var sequence = new PulseSequence
        {
            Name = "pulseq",
            Steps = [.. first.SelectMany((_, i) => StepsOf(shots, i))],
            ReceiverPhases = ReceiverPhases(shots.Scans),
            Delays = [.. shots.Delays.Select(seconds => (double)seconds)],
            Scans = shots.Scans.Count,
            DummyScans = shots.Dummies,
            HoldsField = windows.Count == 1,
            RoundsTimes = true,
            PointPhases = [.. windows.SelectMany(window => window.Phases(windows[0].Degrees))],
            PointsPerEcho = isTrain ? windows[0].Window.Samples : 1,
            WindowsAreFids =
                isTrain && first.TakeWhile(next => next is RfEvent).LastOrDefault() is RfEvent { Refocuses: false },
        };

        // A single shot has its pause at the file's ends, if it has one.
        var pause = shots.Pauses.DefaultIfEmpty((decimal)file.Seconds - events[^1].End + events[0].Start).Max();
        Sequence =
            pause < PulseqShots.ShortestPause
                ? sequence
                : sequence with
                {
                    RecoveryDelay = (double)Math.Round(pause - ProgramBuilder.Tail, 6),
                };
        if (StartsAgain(first) is { } again)
        {
            _warnings.Add(
                Flag.Invalid(
                    "pulseq-not-one-signal",
                    $"The file excites again in block {again.Block}, and its shots differ in more than their phases or one delay. It is played as "
                        + "it stands, but its windows are not one decay. Export the signal, or write a file for each shot."
                )
            );
        }

        if (shots.Pauses.Any(other => 1.01m * other < pause))
        {
            Warn($"The file's pauses between shots differ. Each shot gets the longest, {Duration.Format((double)pause)}.");
        }
    }

    public Document Document { get; }

    public PulseSequence Sequence { get; }

    public IReadOnlyList<Flag> Warnings => _warnings;

    /// <summary>A limit that the file breaks, at the line of its block.</summary>
    public InputException Blame(SequenceException error) =>
        _lines.TryGetValue(error.Setting, out var line)
            ? new(Document.File.Path, line, error.Message)
            : new(Document.File.Path, error.Message);

    private static double[] Shortest(IEnumerable<double> cycle) =>
        cycle.ToArray() is var phases && phases.Distinct().Count() == 1 ? [phases[0]] : phases;

    /// <summary>The first pulse that excites the spins anew, after a window and a long pause.</summary>
    private static RfEvent? StartsAgain(PulseqEvent[] shot)
    {
        decimal? listened = null;
        foreach (var next in shot)
        {
            if (next.Start - listened >= PulseqShots.ShortestPause && next is RfEvent { Refocuses: false } pulse)
            {
                return pulse;
            }

            listened = next is AdcEvent ? next.End : listened;
        }

        return null;
    }

    private PulseqEvent[] InOrder(PulseqFile file)
    {
        if (file.Windows.Sum(window => (double)window.Samples) is 0 or > MostPoints)
        {
            throw new InputException(Document.File.Path, $"a sequence must have from 1 to {MostPoints} ADC samples.");
        }

        PulseqEvent[] events =
        [
            .. file
                .Pulses.Select(RfEvent.Of)
                .Concat<PulseqEvent>(file.Windows.Select(window => new AdcEvent(window)))
                .OrderBy(next => next.Start),
        ];
        return events.Skip(1).Where((next, i) => next.Start < events[i].End).FirstOrDefault() is { } early
            ? throw new InputException(
                Document.File.Path,
                early.Line,
                $"block {early.Block} transmits and receives at once, and the probe has one coil."
            )
            : events;
    }

    private IEnumerable<SequenceStep> StepsOf(PulseqShots shots, int i)
    {
        var (shot, next) = (shots.Scans[0], shots.Scans[0][i]);
        if (i > 0)
        {
            yield return shots.Variable.Contains(i)
                ? new DelayStep(Place("the delay before"), null)
                {
                    Halved = shots.Variable.Length == 2,
                    Extra = PulseqShots.Gap(shot, i) - PulseqShots.Gap(shot, shots.Variable[0]),
                }
                : new DelayStep(Place("the delay before"), (double)PulseqShots.Gap(shot, i));
        }

        yield return next switch
        {
            RfEvent rf => new PulseStep(Place("the pulse in"), rf.FlipDegrees, Shortest(shots.Scans.Select(scan => scan[i].Degrees)))
            {
                Shape = rf.Shape,
            },
            AdcEvent adc => new AcquireStep(Place("the count of samples in"), adc.Window.Samples, adc.Dwell)
            {
                DwellSetting = Place("the dwell in"),
            },
            _ => throw new InvalidOperationException("An event is a pulse or a window."),
        };

        string Place(string what)
        {
            var setting = $"{what} block {next.Block}";
            _lines[setting] = next.Line;
            return setting;
        }
    }

    /// <summary>A file that cycles its only excitation and not its receiver leaves that to later processing. Its plain mean would be zero.</summary>
    private double[] ReceiverPhases(List<PulseqEvent[]> scans)
    {
        var given = Shortest(scans.Select(scan => scan.First(next => next is AdcEvent).Degrees));
        var excitations = Enumerable
            .Range(0, scans[0].Length)
            .Where(i => scans[0][i] is RfEvent { Pulse.Use: 'e' } or RfEvent { Pulse.Use: 'u', FlipDegrees: < 135 });
        if (
            given is not [var receiver]
            || excitations.ToList() is not [var only]
            || Shortest(scans.Select(scan => scan[only].Degrees)) is not [var start, _, ..] cycle
        )
        {
            return given;
        }

        Warn(
            "The file cycles its excitation's phase and not its receiver's, so the receiver follows the excitation. receiver_phase overrules that."
        );
        return [.. cycle.Select(degrees => (receiver + degrees - start + 360) % 360)];
    }

    private void Warn(string message) => _warnings.Add(Flag.Warning("pulseq-adapted", message));
}
