using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>A block or an oven with a heater that takes time to warm through.</summary>
internal sealed class HeatedZone(double kelvinsPerSecond)
{
    private const double RoomCelsius = 25,
        ElementSeconds = 1.5;

    private double _power;

    public double Celsius { get; private set; } = RoomCelsius;

    public void Advance(double seconds, bool heating, double coolingSeconds)
    {
        _power += ((heating ? 1 : 0) - _power) * seconds / ElementSeconds;
        Celsius += (kelvinsPerSecond * _power - (Celsius - RoomCelsius) / coolingSeconds) * seconds;
    }
}

/// <summary>A capillary gas chromatograph. Each compound's band moves at the pace that the oven and the flow give it at that moment.</summary>
internal sealed class Chromatograph
{
    private const long Step = 20 * BoardClock.Millisecond;
    private const double StepSeconds = 0.02,
        Plates = 5000;

    /// <summary>At 1 mL/min, the time of a compound that is not retained, and the time in which the column drains the injector.</summary>
    private const double HoldUpSeconds = 30,
        InjectorSeconds = 6;

    /// <summary>The heat of solution over the gas constant.</summary>
    private const double SolutionKelvins = 4000;

    /// <summary>Retention factors at 50 °C. Benzene and cyclohexane leave together.</summary>
    private static readonly (Species Species, double Retention)[] Solutes =
    [
        (Species.Methanol, 0.15),
        (Species.Benzene, 1.9),
        (Species.Cyclohexane, 2.0),
        (Species.Fluorobenzene, 2.7),
        (Species.Toluene, 4.8),
        (Species.Ethylbenzene, 9),
    ];

    private readonly VirtualClock _clock;
    private readonly Func<Controls> _controls;
    private readonly List<Band> _bands = [];
    private readonly Action _advance;
    private long _advancedAt;

    public Chromatograph(VirtualClock clock, IonSource source, Func<Controls> controls)
    {
        (_clock, _controls, _advance) = (clock, controls, Advance);
        foreach (var (species, _) in Solutes)
        {
            source.Admit(species, () => Eluting(species));
        }

        source.Admit(Species.ColumnBleed, () => 0.004 * Math.Exp((Oven.Celsius - 50) / 35));
        clock.After(Step, _advance);
    }

    public HeatedZone Oven { get; } = new(1.5);

    public HeatedZone Injector { get; } = new(3);

    public HeatedZone Separator { get; } = new(3);

    /// <summary>Through the column, in mL/min.</summary>
    public double Flow { get; private set; }

    /// <param name="amounts">Each in the source's unit of pressure times seconds.</param>
    public void Inject(IReadOnlyDictionary<Species, double> amounts)
    {
        // A cold injector evaporates only a part, and a cold separator condenses a part.
        var share = Math.Clamp((Math.Min(Injector.Celsius, Separator.Celsius) - 40) / 80, 0, 1);
        _bands.AddRange(
            Solutes.Select(solute => new Band(solute.Species, solute.Retention)
            {
                InInjector = share * amounts.GetValueOrDefault(solute.Species),
            })
        );
    }

    private void Advance()
    {
        var controls = _controls();
        Oven.Advance(StepSeconds, controls.OvenHeater, controls.OvenVent ? 40 : 400);
        Injector.Advance(StepSeconds, controls.InjectorHeater, 400);
        Separator.Advance(StepSeconds, controls.SeparatorHeater, 400);
        Flow += (controls.Flow - Flow) * StepSeconds;
        var warmth = Math.Exp(SolutionKelvins * (1 / (Oven.Celsius + 273.15) - 1 / 323.15));
        var vented = (controls.Split ? 20 : 0) + (controls.Purge ? 0.2 : 0);
        foreach (var band in _bands)
        {
            var leaving = band.InInjector * (1 - Math.Exp(-(Flow + vented) * StepSeconds / InjectorSeconds));
            band.InInjector -= leaving;
            band.OnColumn += leaving * Flow / Math.Max(1e-9, Flow + vented);
            band.Position += band.Speed * StepSeconds;
            band.Speed = Flow / HoldUpSeconds / (1 + band.Retention * warmth);
        }

        _bands.RemoveAll(band => band.Position > 1.3);
        _advancedAt = _clock.Now;
        _clock.After(Step, _advance);
    }

    /// <summary>A Gaussian band that crosses the column's end, with a seventh of it in a broader one behind, which makes the tail.</summary>
    private double Eluting(Species species)
    {
        var flux = 0.0;
        foreach (var band in _bands)
        {
            var widths = (band.Position + band.Speed * (_clock.Now - _advancedAt) / 1e9 - 1) * Math.Sqrt(Plates);
            if (ReferenceEquals(band.Species, species) && widths is > -7 and < 14)
            {
                flux +=
                    band.OnColumn * band.Speed * Math.Sqrt(Plates) * (0.86 * Normal(widths) + 0.14 * Normal((widths - 1.5) / 1.5) / 1.5);
            }
        }

        return flux;

        static double Normal(double x) => Math.Exp(-x * x / 2) / Math.Sqrt(Math.Tau);
    }

    /// <param name="Flow">What the controller is asked for, in mL/min.</param>
    internal readonly record struct Controls(
        bool OvenHeater,
        bool InjectorHeater,
        bool SeparatorHeater,
        bool OvenVent,
        bool Split,
        bool Purge,
        double Flow
    );

    /// <summary>Its position and speed are in lengths of the column.</summary>
    private sealed record Band(Species Species, double Retention)
    {
        public double InInjector { get; set; }

        public double OnColumn { get; set; }

        public double Position { get; set; }

        public double Speed { get; set; }
    }
}
