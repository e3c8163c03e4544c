using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.Field;

/// <summary>The coil's DAC behind its range and slew limits, which nothing goes round. It starts wherever an earlier process left it.</summary>
internal sealed class Coil(IDac dac, FieldSettings settings)
{
    /// <summary>As asked for, which is within half a step of the output.</summary>
    public double Volts { get; private set; } = dac.Volts;

    /// <summary>Moves as far towards the target as this much time allows.</summary>
    public void Towards(double volts, double seconds)
    {
        var most = settings.SlewVoltsPerSecond * seconds;
        var next = Math.Clamp(Math.Clamp(volts, -settings.CoilLimitVolts, settings.CoilLimitVolts), Volts - most, Volts + most);
        dac.Write(next);
        Volts = next;
    }

    /// <summary>Goes all the way, at the slew limit.</summary>
    /// <param name="check">Called after each step, and may throw to stop there.</param>
    public void MoveTo(double volts, BoardClock clock, Action? check, CancellationToken cancellation)
    {
        var target = Math.Clamp(volts, -settings.CoilLimitVolts, settings.CoilLimitVolts);
        for (Towards(target, 1e-3); Volts != target; Towards(target, 1e-3))
        {
            check?.Invoke();
            clock.WaitUntil(clock.Now + BoardClock.Millisecond, cancellation);
        }
    }

    public void Verify() => dac.Verify();
}
