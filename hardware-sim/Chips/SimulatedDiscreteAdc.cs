using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Buses;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Chips;

/// <summary>The discrete converter, stage by stage: multiplexer, gain ladder, hold, and one compare-subtract-double stage used twelve times.</summary>
internal sealed class SimulatedDiscreteAdc
{
    private const int StartPin = 4,
        BusyPin = 14,
        ClockPin = 15,
        SelectPin = 26,
        DataPin = 27;
    private const int Stages = 12;
    private const double ReferenceVolts = 1.5,
        RailVolts = 12;
    private const long StageTime = 70 * BoardClock.Microsecond / Stages;

    /// <summary>The amplifier's time constant after a change of channel or gain, in nanoseconds.</summary>
    private const double SettlingTime = 1500;

    /// <summary>The comparator's noise, which makes it chatter near its threshold.</summary>
    private const double ChatterVolts = 50e-6;

    /// <summary>The doubler's errors, chosen to give do Lago's 0.039 % of full scale at 3 K and 0.13 % at 30 K.</summary>
    private const double GainError = 1.7e-4,
        GainPerKelvin = 3.4e-5;

    private static readonly double[] Ladder = [2, 4, 6, 12, 22, 42, 80, 163];

    private readonly VirtualClock _clock;
    private readonly Random _random;
    private readonly Action _stage;
    private int _shifted;
    private int _selection;
    private (long At, double Volts) _switched;
    private double _held;
    private int _word;
    private int _stagesLeft;

    public SimulatedDiscreteAdc(VirtualClock clock, SimulatedGpio gpio, Func<int, double> input, Random random)
    {
        (_clock, _random, Input, _stage) = (clock, random, input, Stage);
        gpio.Listen(StartPin, SetStart);
        gpio.Listen(ClockPin, high =>
            (_shifted, _word) = high ? ((_shifted << 1 | (gpio.Level(SelectPin) ? 1 : 0)) & 0x3F, _word << 1) : (_shifted, _word)
        );
        gpio.Drive(BusyPin, () => _stagesLeft > 0 || !Connected);
        gpio.Drive(DataPin, () => (_word >> (Stages - 1) & 1) != 0);
    }

    /// <summary>The voltage at each channel.</summary>
    public Func<int, double> Input { get; set; }

    /// <summary>How far it is from the temperature at which it was trimmed. Its doubler's gain drifts with that.</summary>
    public double KelvinsFromTrim { get; set; }

    public bool Connected { get; set; } = true;

    private double Amplified()
    {
        var settled = Math.Clamp(Input(_selection >> 3) * Ladder[_selection & 7], -RailVolts, RailVolts);
        return settled + (_switched.Volts - settled) * Math.Exp((_switched.At - _clock.Now) / SettlingTime);
    }

    private void SetStart(bool high)
    {
        if (high && _shifted != _selection)
        {
            (_switched, _selection) = ((_clock.Now, Amplified()), _shifted);
        }
        else if (!high && _stagesLeft == 0)
        {
            (_held, _word, _stagesLeft) = (Amplified(), 0, Stages);
            _clock.After(StageTime, _stage);
        }
    }

    private void Stage()
    {
        var over = _held + ChatterVolts * _random.Gaussian() > ReferenceVolts;
        _word = _word << 1 | (over ? 1 : 0);
        _held = Math.Clamp((_held - (over ? ReferenceVolts : 0)) * 2 * (1 + GainError + GainPerKelvin * KelvinsFromTrim), -RailVolts, RailVolts);
        if (--_stagesLeft > 0)
        {
            _clock.After(StageTime, _stage);
        }
    }
}
