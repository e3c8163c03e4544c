using Nmr.Edge.Acquisition.Field;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Holds one zone's temperature with a relay that is on or off for whole periods.</summary>
internal sealed class Heater
{
    private const double PerKelvin = 0.2,
        PerKelvinSecond = 0.012;

    /// <summary>Its output runs from −½ to ½, for no power to full power.</summary>
    private readonly PiController _controller = new(PerKelvin, PerKelvinSecond, limit: 0.5, slewPerSecond: double.MaxValue);
    private double _owed;

    public Heater() => _controller.RestartFrom(-0.5);

    /// <param name="setPoint">Null is off.</param>
    /// <returns>Whether the relay is on for the next period.</returns>
    public bool Step(double? setPoint, double celsius, double seconds)
    {
        if (setPoint is not { } wanted)
        {
            _controller.RestartFrom(-0.5);
            return false;
        }

        _owed += 0.5 + _controller.Step(wanted - celsius, seconds);
        var on = _owed >= 1;
        _owed -= on ? 1 : 0;
        return on;
    }
}
