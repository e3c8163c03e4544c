using System.Device.Spi;
using Nmr.Edge.Hardware.Ad5761;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.Field;

/// <summary>The coil's DAC behind its range and slew limits, which nothing goes round. It starts wherever an earlier process left it.</summary>
internal sealed class Coil
{
    private readonly Ad5761R _dac;
    private readonly FieldSettings _settings;

    public Coil(SpiDevice spi, FieldSettings settings)
    {
        (_dac, _settings) = (new Ad5761R(spi), settings);
        Volts = _dac.Volts;
    }

    /// <summary>As asked for, which is within half a step of the output.</summary>
    public double Volts { get; private set; }

    /// <summary>Moves as far towards the target as this much time allows.</summary>
    public void Towards(double volts, double seconds)
    {
        var most = _settings.SlewVoltsPerSecond * seconds;
        var next = Math.Clamp(Math.Clamp(volts, -_settings.CoilLimitVolts, _settings.CoilLimitVolts), Volts - most, Volts + most);
        _dac.Write(next);
        Volts = next;
    }

    /// <summary>Goes all the way, at the slew limit.</summary>
    /// <param name="check">Called after each step, and may throw to stop there.</param>
    public void MoveTo(double volts, BoardClock clock, Action? check, CancellationToken cancellation)
    {
        var target = Math.Clamp(volts, -_settings.CoilLimitVolts, _settings.CoilLimitVolts);
        for (Towards(target, 1e-3); Volts != target; Towards(target, 1e-3))
        {
            check?.Invoke();
            clock.WaitUntil(clock.Now + BoardClock.Millisecond, cancellation);
        }
    }

    public void Verify() => _dac.Verify();
}
