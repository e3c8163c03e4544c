namespace Nmr.Edge.Signals;

/// <summary>A mass calibration: m/z as a polynomial in what selects it, such as a DAC voltage, a field, or an uncorrected m/z.</summary>
/// <param name="Coefficients">From the constant up, in (control − <paramref name="Centre"/>) / <paramref name="HalfRange"/>.</param>
/// <param name="Centre">The middle of the calibrated controls.</param>
/// <param name="HalfRange">Half their span.</param>
public sealed record MassAxis(IReadOnlyList<double> Coefficients, double Centre, double HalfRange)
{
    /// <summary>For a control that is already m/z.</summary>
    public static MassAxis Identity { get; } = new([0, 1], 0, 1);

    public int Degree => Coefficients.Count - 1;

    /// <summary>Beyond the calibrated controls only the first two derivatives carry on, since a higher power soon runs away.</summary>
    public double MassAt(double control)
    {
        var x = (control - Centre) / HalfRange;
        var inside = Math.Clamp(x, -1, 1);
        double value = 0,
            slope = 0,
            halfCurvature = 0;
        for (var power = Degree; power >= 0; power--)
        {
            halfCurvature = halfCurvature * inside + slope;
            slope = slope * inside + value;
            value = value * inside + Coefficients[power];
        }

        return value + (x - inside) * (slope + (x - inside) * halfCurvature);
    }

    /// <summary>The control that selects a mass, or NaN if none does.</summary>
    public double ControlAt(double mass)
    {
        var (control, step) = (Centre, 1e-6 * HalfRange);
        for (var iteration = 0; iteration < 60; iteration++)
        {
            var error = MassAt(control) - mass;
            if (Math.Abs(error) < 1e-9 * (1 + mass))
            {
                return control;
            }

            control -= error * 2 * step / (MassAt(control + step) - MassAt(control - step));
        }

        return double.NaN;
    }
}
