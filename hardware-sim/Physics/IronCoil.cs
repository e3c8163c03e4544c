namespace Nmr.Edge.Sim.Physics;

/// <summary>A coil on an iron yoke. Its current lags the drive, and its field depends on where the current has been.</summary>
/// <remarks>The hysteresis is Prandtl and Ishlinskii's: a share of the field follows several backlashes of different widths.</remarks>
/// <param name="ironShare">The part of the field that is not reversible.</param>
internal sealed class IronCoil(VirtualClock clock, double teslaPerVolt, double lagSeconds, double ironShare)
{
    private const int Backlashes = 10;
    private const double VoltsPerBacklash = 0.55;

    private readonly double[] _domains = new double[Backlashes];
    private double _drive;
    private double _current;
    private double _tesla;
    private long _evolvedTo;

    /// <summary>In volts of drive.</summary>
    public double Current
    {
        get
        {
            CatchUp();
            return _current;
        }
    }

    public double Tesla
    {
        get
        {
            CatchUp();
            return _tesla;
        }
    }

    public void Drive(double volts)
    {
        CatchUp();
        _drive = volts;
    }

    /// <summary>Under a constant drive the current moves one way only, so one step of any length is exact.</summary>
    private void CatchUp()
    {
        if (Math.Abs(_current - _drive) > 1e-9 && clock.Now > _evolvedTo)
        {
            _current = _drive + (_current - _drive) * Math.Exp((_evolvedTo - clock.Now) / 1e9 / lagSeconds);
            var iron = 0.0;
            for (var i = 0; i < Backlashes; i++)
            {
                var width = (i + 1) * VoltsPerBacklash;
                iron += _domains[i] = Math.Clamp(_domains[i], _current - width, _current + width);
            }

            _tesla = teslaPerVolt * ((1 - ironShare) * _current + ironShare * iron / Backlashes);
        }

        _evolvedTo = clock.Now;
    }
}
