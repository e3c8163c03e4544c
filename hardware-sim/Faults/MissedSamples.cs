using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Chips;

namespace Nmr.Edge.Sim.Faults;

/// <summary>Spoils one conversion in the first program and then in three of ten. By turns the ADC misses its start, and the host is late.</summary>
internal sealed class MissedSamples
{
    private const int ConvertStart = 0x10;
    private const double Chance = 0.3;

    private readonly SimulatedAd7606C _adc;
    private readonly Random _random;
    private bool _on;
    private int _spoiled;
    private int _countdown;

    public MissedSamples(SimulatedPrawnDo programmer, SimulatedAd7606C adc, Random random)
    {
        (_adc, _random) = (adc, random);
        programmer.Started += Choose;
        programmer.OutputsChanged += Count;
    }

    public void Switch(bool on) => (_on, _spoiled, _countdown) = (on, 0, 0);

    private void Choose(ReadOnlySpan<(ushort Word, uint Ticks)> program)
    {
        _countdown = 0;
        if (_on && (_spoiled == 0 || _random.NextDouble() < Chance))
        {
            var conversions = 0;
            foreach (var (word, _) in program)
            {
                conversions += (word & ConvertStart) != 0 ? 1 : 0;
            }

            _countdown = 1 + _random.Next(conversions);
        }
    }

    /// <summary>This hears of each edge before the ADC does.</summary>
    private void Count(ushort word)
    {
        if ((word & ConvertStart) != 0 && _countdown > 0 && --_countdown == 0)
        {
            (_adc.MissesNextStart, _adc.Stall) = _spoiled++ % 2 == 0 ? (true, 0) : (false, 3 * BoardClock.Millisecond);
        }
    }
}
