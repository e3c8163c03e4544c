namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>An electron-impact source. Each gas in it has a pressure of its own, in units that give a nitrogen peak of one volt.</summary>
internal sealed class IonSource
{
    private const int HeaviestIon = 700;

    private readonly List<Ion>?[] _ions = new List<Ion>?[HeaviestIon];
    private readonly List<Func<double>> _pressures = [];

    public double Millibar => 4e-7 * _pressures.Sum(pressure => pressure());

    public void Admit(Species species, Func<double> pressure)
    {
        _pressures.Add(pressure);
        foreach (var (mass, share) in species.Ions)
        {
            (_ions[(int)Math.Round(mass)] ??= []).Add(new Ion(species, pressure, mass, share));
        }
    }

    /// <summary>The current that leaves the filter.</summary>
    public double Current(MassFilter filter, double electronVolts)
    {
        var (selected, current) = (filter.Mass, 0.0);
        for (var whole = Math.Max(0, (int)selected - 1); whole <= selected + 2 && whole < HeaviestIon; whole++)
        {
            if (_ions[whole] is not { } ions)
            {
                continue;
            }

            foreach (var (species, pressure, mass, share) in ions)
            {
                if (filter.Transmission(mass, selected) is > 0 and var passed)
                {
                    current += passed * share * species.Efficiency(mass, electronVolts) * pressure();
                }
            }
        }

        return current;
    }

    private readonly record struct Ion(Species Species, Func<double> Pressure, double Mass, double Share);
}

/// <summary>A quantity that follows its target with a time constant, as a pressure follows its valve.</summary>
internal sealed class Lag(VirtualClock clock, double seconds)
{
    private double _from;
    private double _to;
    private long _since;

    public double Value => _to + (_from - _to) * Math.Exp((_since - clock.Now) / 1e9 / seconds);

    public void Towards(double target) => (_from, _to, _since) = (Value, target, clock.Now);
}
