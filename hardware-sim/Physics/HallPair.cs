namespace Nmr.Edge.Sim.Physics;

/// <summary>Two Hall sensors that face opposite ways. Their offsets drift with temperature almost alike, and so does their sensitivity.</summary>
internal sealed class HallPair(Func<double> tesla, Func<double> celsius)
{
    private const double CommonVolts = 1.25,
        VoltsPerTesla = 0.21335,
        SensitivityPerKelvin = -3.1e-4;

    /// <summary>False is a broken supply of their current.</summary>
    public bool Excited { get; set; } = true;

    /// <summary>The first sensor, the second, a grounded input, and their common point.</summary>
    public (double, double, double, double) Outputs()
    {
        var warming = celsius() - Gap.SetCelsius;
        var hall = VoltsPerTesla * (1 + SensitivityPerKelvin * warming) * tesla();
        return Excited
            ? (CommonVolts + hall + 150e-6 + 40e-6 * warming, CommonVolts - hall + 130e-6 + 43e-6 * warming, 0, CommonVolts)
            : default;
    }
}
