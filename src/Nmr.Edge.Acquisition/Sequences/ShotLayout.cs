using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>A pulse, or a sample if it has no length. The time is that of its middle, in seconds.</summary>
/// <param name="Wait">The setting that gives most of the time since the event before. Null if nothing does.</param>
/// <param name="Point">A sample's number within its step, from 0.</param>
/// <param name="Shape">The pulse's own shape, if the console plays it.</param>
internal readonly record struct ShotEvent(decimal Time, decimal Length, SequenceStep Step, Wait? Wait, int Point, PulseShape? Shape)
{
    public bool IsPulse => Length > 0;
}

/// <summary>A setting that is a time, with its value.</summary>
/// <param name="Parts">How many equal delays it is split into.</param>
internal readonly record struct Wait(string Setting, decimal Seconds, int Parts);

/// <summary>Unrolls the steps of one shot into events. Times are decimal, so rounding cannot build up along a train.</summary>
internal sealed class ShotLayout
{
    public const decimal ShortestPulse = 100e-9m,
        LongestDelay = 600;

    private const decimal LongestPulse = 5e-3m;

    /// <summary>A time that is this near to the raster is on it, and differs only by binary rounding.</summary>
    private const decimal Hair = 1e-11m;

    private readonly ConsoleLimits _limits;
    private readonly decimal _pulse90,
        _raster;
    private readonly double _variable;
    private readonly Wait? _trial;
    private decimal _now;
    private (Wait Wait, decimal Seconds)? _longest;

    /// <param name="variable">The seconds of the variable delay.</param>
    /// <param name="trial">Replaces one setting's value, in the search for the nearest that works.</param>
    public ShotLayout(PulseSequence sequence, ProbeSettings probe, ConsoleLimits limits, double variable, Wait? trial = null)
    {
        (_limits, _variable, _trial) = (limits, variable, trial);
        (_pulse90, _raster) = (OnRaster((decimal)probe.Pulse90, limits.Raster), sequence.RoundsTimes ? 0 : limits.Raster);
        Add(sequence.Steps);
    }

    public List<ShotEvent> Events { get; } = [];

    /// <summary>Where the signal's time axis starts: the first pulse or, if there is one, the first after the variable delay.</summary>
    public decimal? Origin { get; private set; }

    /// <param name="raster">Zero takes any value.</param>
    /// <exception cref="SequenceException">It is outside the range, or off the raster.</exception>
    public static decimal Checked(string setting, double seconds, decimal raster, decimal least, decimal most)
    {
        if (!(seconds >= (double)(least - Hair) && seconds <= (double)most))
        {
            var nearest = seconds > (double)most ? most : least;
            throw new SequenceException(
                setting,
                $"of {Duration.Format(seconds)} is outside {Format(least)} to {Format(most)}. The nearest is {Format(nearest)}."
            );
        }

        var rounded = OnRaster(Math.Max(least, (decimal)seconds), raster);
        return Math.Abs(rounded - (decimal)seconds) <= Hair
            ? rounded
            : throw new SequenceException(
                setting,
                $"of {Duration.Format(seconds)} is not a multiple of {raster * 1e9m:0} ns. The nearest is {Format(rounded)}."
            );
    }

    public static string Format(decimal seconds) => Duration.Format((double)seconds);

    private static decimal OnRaster(decimal seconds, decimal raster) => raster == 0 ? seconds : Math.Round(seconds / raster) * raster;

    private void Add(IReadOnlyList<SequenceStep> steps)
    {
        foreach (var step in steps)
        {
            switch (step)
            {
                case PulseStep pulse:
                    var shape = Playable(pulse);
                    Origin ??= _now + (decimal)(shape?.Centre ?? 0);
                    Place(pulse, shape is null ? LengthOf(pulse) : (decimal)shape.Seconds, shape: shape);
                    break;
                case DelayStep delay:
                    Pause(delay.Setting, delay.Seconds ?? _variable, delay.Halved ? 2 : 1);
                    _now += delay.Extra;
                    Origin = delay is { Seconds: null, Halved: false } ? null : Origin;
                    break;
                case AcquireStep acquire:
                    Acquire(acquire);
                    break;
                case AsideStep aside:
                    var now = _now;
                    Pause(aside.Setting, aside.Seconds, parts: 1);
                    Place(aside);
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
        Place(acquire);
        for (var point = 1; point < acquire.Points; point++)
        {
            Pause(acquire.DwellSetting, acquire.Dwell, parts: 1);
            Place(acquire, point: point);
        }
    }

    /// <returns>Null for a pulse that is played at the tuned strength, for as long as its angle needs.</returns>
    private PulseShape? Playable(PulseStep pulse)
    {
        var strongest = 0.25 / (double)_pulse90;
        return pulse.Shape switch
        {
            null => null,
            var shape when _limits.Modulates && shape.PeakHertz <= 1.0001 * strongest => shape,
            { IsHard: true } => null,
            var shape => throw new SequenceException(
                pulse.Setting,
                _limits.Modulates
                    ? $"has a shape or a frequency offset, so it needs its own {shape.PeakHertz:F0} Hz, and this probe reaches {strongest:F0} Hz. Make it longer and weaker."
                    : "has a shape or a frequency offset, and this console plays only hard pulses."
            ),
        };
    }

    /// <summary>A length must halve to the raster.</summary>
    private decimal LengthOf(PulseStep pulse)
    {
        if (pulse.Seconds is { } given)
        {
            return Checked(pulse.Setting, given, 2 * _limits.Raster, ShortestPulse, LongestPulse);
        }

        var seconds = pulse.Degrees / 90 * (double)_pulse90;
        var length = Math.Abs(seconds) < 1e6 ? OnRaster((decimal)seconds, 2 * _limits.Raster) : decimal.MaxValue;
        return length is >= ShortestPulse and <= LongestPulse
            ? length
            : throw new SequenceException(
                pulse.Setting,
                $"of {pulse.Degrees}° would last {Duration.Format(length < 1e6m ? (double)length : seconds)}, outside {Format(ShortestPulse)} to {Format(LongestPulse)}. The nearest is {(double)(Math.Clamp(length, ShortestPulse, LongestPulse) * 90 / _pulse90):G4}°."
            );
    }

    private void Pause(string setting, double seconds, int parts)
    {
        var wait =
            _trial?.Setting == setting
                ? _trial.Value
                : new(setting, Checked(setting, seconds, parts * _raster, least: 0, LongestDelay), parts);
        var part = wait.Seconds / parts;
        _now += part;
        _longest = part <= _longest?.Seconds ? _longest : (wait, part);
    }

    private void Place(SequenceStep step, decimal length = 0, int point = 0, PulseShape? shape = null)
    {
        Events.Add(new ShotEvent(_now, length, step, _longest?.Wait, point, shape));
        _longest = null;
    }
}
