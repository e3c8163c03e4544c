using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>A pulse, or a sample if it has no length. The tick is that of its middle.</summary>
/// <param name="Wait">The setting that gives most of the time since the event before. Null if nothing does.</param>
internal readonly record struct ShotEvent(long Tick, long Length, SequenceStep Step, Wait? Wait)
{
    public bool IsPulse => Length > 0;
}

/// <summary>A setting that is a time, with its value and its raster in ticks.</summary>
internal readonly record struct Wait(string Setting, long Ticks, int Raster);

/// <summary>Unrolls the steps of one shot into events at whole ticks, so that rounding cannot build up along a train.</summary>
internal sealed class ShotLayout
{
    private const long Microsecond = Timeline.TicksPerMicrosecond;
    private const long LongestDelay = 600_000_000 * Microsecond;

    private readonly long _pulse90;
    private readonly double _variable;
    private readonly Wait? _trial;
    private long _now;
    private (Wait Wait, long Ticks)? _longest;

    /// <param name="variable">The seconds of the variable delay.</param>
    /// <param name="trial">Replaces one setting's value, in the search for the nearest that works.</param>
    public ShotLayout(IReadOnlyList<SequenceStep> steps, long pulse90, double variable, Wait? trial = null)
    {
        (_pulse90, _variable, _trial) = (pulse90, variable, trial);
        Add(steps);
    }

    public List<ShotEvent> Events { get; } = [];

    /// <summary>Where the signal's time axis starts: the first pulse or, if there is one, the first after the variable delay.</summary>
    public long? Origin { get; private set; }

    public static long Ticks(string setting, double seconds, int raster, long least, long most)
    {
        var exact = seconds * Timeline.TicksPerSecond;
        if (!(exact >= least - 1e-3 && exact <= most))
        {
            var nearest = exact > most ? most : least;
            throw new SequenceException(
                setting,
                $"of {Duration.Format(seconds)} is outside {Format(least)} to {Format(most)}. The nearest is {Format(nearest)}."
            );
        }

        var ticks = (long)Math.Round(exact / raster) * raster;
        return Math.Abs(ticks - exact) < 1e-3
            ? ticks
            : throw new SequenceException(
                setting,
                $"of {Duration.Format(seconds)} is not a multiple of {raster * PulseInstruction.NanosecondsPerTick} ns. The nearest is {Format(ticks)}."
            );
    }

    public static string Format(long ticks) => Duration.Format(ticks / Timeline.TicksPerSecond);

    private void Add(IReadOnlyList<SequenceStep> steps)
    {
        foreach (var step in steps)
        {
            switch (step)
            {
                case PulseStep pulse:
                    Origin ??= _now;
                    Place(pulse, _now, LengthOf(pulse));
                    break;
                case DelayStep delay:
                    Pause(delay.Setting, delay.Seconds ?? _variable, delay.Halved ? 2 : 1);
                    Origin = delay is { Seconds: null, Halved: false } ? null : Origin;
                    break;
                case AcquireStep acquire:
                    Acquire(acquire);
                    break;
                case AsideStep aside:
                    var now = _now;
                    Pause(aside.Setting, aside.Seconds, parts: 1);
                    Place(aside, _now, length: 0);
                    _now = now;
                    break;
                case LoopStep loop:
                    for (var turn = 0; turn < loop.Count; turn++)
                    {
                        Add(loop.Steps);
                    }

                    break;
            }
        }
    }

    private void Acquire(AcquireStep acquire)
    {
        Place(acquire, _now, length: 0);
        for (var point = 1; point < acquire.Points; point++)
        {
            Pause(acquire.DwellSetting, acquire.Dwell, parts: 1);
            Place(acquire, _now, length: 0);
        }
    }

    /// <summary>A length must halve to whole ticks.</summary>
    private long LengthOf(PulseStep pulse)
    {
        const long shortest = Microsecond / 10,
            longest = 5000 * Microsecond;
        if (pulse.Seconds is { } seconds)
        {
            return Ticks(pulse.Setting, seconds, raster: 2, shortest, longest);
        }

        var ticks = 2 * Math.Round(pulse.Degrees / 180 * _pulse90);
        return ticks is >= shortest and <= longest
            ? (long)ticks
            : throw new SequenceException(
                pulse.Setting,
                $"of {pulse.Degrees}° would last {Duration.Format(ticks / Timeline.TicksPerSecond)}, outside {Format(shortest)} to {Format(longest)}. The nearest is {Math.Clamp(ticks, shortest, longest) * 90 / _pulse90:G4}°."
            );
    }

    private void Pause(string setting, double seconds, int parts)
    {
        var wait =
            _trial?.Setting == setting ? _trial.Value : new Wait(setting, Ticks(setting, seconds, parts, least: 0, LongestDelay), parts);
        var ticks = wait.Ticks / parts;
        _now += ticks;
        _longest = ticks <= _longest?.Ticks ? _longest : (wait, ticks);
    }

    private void Place(SequenceStep step, long tick, long length)
    {
        Events.Add(new ShotEvent(tick, length, step, _longest?.Wait));
        _longest = null;
    }
}
