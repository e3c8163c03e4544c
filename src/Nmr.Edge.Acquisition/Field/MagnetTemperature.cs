namespace Nmr.Edge.Acquisition.Field;

/// <summary>A thermometer's readings, smoothed. Once too hot, it stays so until it is one kelvin under the limit.</summary>
internal sealed class MagnetTemperature(double mostCelsius)
{
    /// <summary>Each reading's share in the temperature, whose steps would otherwise show in the compensated field.</summary>
    private const double Share = 0.25;

    public double? Celsius { get; private set; }

    public bool IsTooHot { get; private set; }

    /// <param name="reading">Null from a dead thermometer, which does not show that it has cooled.</param>
    public void Add(double? reading)
    {
        Celsius = Celsius + Share * (reading - Celsius) ?? reading;
        IsTooHot = Celsius is { } celsius ? celsius > mostCelsius - (IsTooHot ? 1 : 0) : IsTooHot;
    }
}
