using System.Device.Spi;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Ad5761;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>The board's clock, with a mass spectrometer's interlocks, heaters and schedule run through every wait.</summary>
/// <remarks>A trip switches everything off and ends the run. The heaters come back when its cause has gone; the rest must be asked for again.</remarks>
internal sealed class Supervisor : BoardClock, IDisposable
{
    private const long Period = 50 * Millisecond;
    private const double PeriodSeconds = 0.05;

    private const double LeastEmissionVolts = 0.1,
        LeastGaugeVolts = 0.5;

    private readonly MassWires _wires;
    private readonly SpectrometerSettings _settings;
    private readonly Ad5761R? _multiplier,
        _energy,
        _flow;
    private readonly Coil? _scan;
    private readonly Heater _oven = new(),
        _injector = new(),
        _separator = new();
    private readonly MagnetTemperature _temperature;
    private readonly TripRules _rules;
    private MassState _state;
    private (RunSchedule Schedule, long Start, int Next)? _run;
    private long _due,
        _thermometerDue;
    private bool _beat;

    /// <param name="wires">It closes them when it is disposed, or if it cannot start.</param>
    public Supervisor(MassWires wires, SpectrometerSettings settings)
    {
        (_wires, _settings, _temperature) = (wires, settings, new(settings.Field.MostCelsius));
        _rules = new TripRules(settings, _temperature);
        try
        {
            // The lines come first and then the multiplier, because a process that died may have left them on.
            Board = new MassBoard(wires);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            wires.Dispose();
            throw new BoardException($"The board cannot be set up. {error.Message}", error);
        }

        try
        {
            _multiplier = Dac("multiplier's", wires.MultiplierDac);
            _multiplier?.Write(0);
            _scan = Named("scan", () => new Coil(new Ad5761R(wires.ScanDac), settings.ScanLimits));
            (_energy, _flow) = (Dac("electron energy's", wires.EnergyDac), Dac("flow controller's", wires.FlowDac));
            Thermometer = wires.Thermometer is { } spi ? new Max31865Thermometer(spi, wires.Clock) : null;
            Hall = wires.HallAdc is { } i2c ? new Ads1115Converter(i2c, wires.Clock) : null;
            _due = Now;
            Tick();
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            Dispose();
            throw;
        }
    }

    public MassBoard Board { get; }

    public Coil Scan => _scan!;

    public Max31865Thermometer? Thermometer { get; }

    public Ads1115Converter? Hall { get; }

    public bool IsSector => _settings.Analyser == Analyser.Sector;

    /// <summary>The analyser's.</summary>
    public double? Celsius => _temperature.Celsius;

    /// <summary>Why everything is off, if so.</summary>
    public Flag? Fault => _rules.Fault;

    /// <summary>While this is set, the magnet is not let down to zero for want of a filament.</summary>
    public bool Ramping { get; set; }

    public double RunTime => _run is { } run ? (double)(Now - run.Start) / Second : 0;

    public Gauges Gauges => new(Millibar, Emitting, ZonesRead, _state.Zones);

    public override long Now => _wires.Clock.Now;

    public override bool RunsByItself => _wires.Clock.RunsByItself;

    private double Millibar => _settings.GaugeMillibar * Math.Pow(10, Board[MassChannel.Vacuum] / _settings.GaugeVoltsPerDecade);

    private bool Emitting => Board[MassChannel.Emission] > LeastEmissionVolts;

    private Zones? ZonesRead => _flow is null ? null : Zones;

    private Zones Zones =>
        new(
            ZoneCelsius(MassChannel.Oven),
            ZoneCelsius(MassChannel.Injector),
            ZoneCelsius(MassChannel.Separator),
            Board[MassChannel.Flow] * _settings.FlowPerVolt
        );

    public override void WaitUntil(long deadline, CancellationToken cancellation)
    {
        while (_due <= deadline)
        {
            _wires.Clock.WaitUntil(_due, cancellation);
            Tick();
        }

        _wires.Clock.WaitUntil(deadline, cancellation);
    }

    public void Set(MassState state)
    {
        // While tripped, only the heaters' set points and the carrier are taken, since the carrier's return ends its trip.
        (_state, _run) = (state, null);
        Write(_energy, state.ElectronVolts / _settings.ElectronVoltsPerVolt);
        if (state.Zones is { } zones)
        {
            Write(_flow, zones.Flow / _settings.FlowPerVolt);
        }

        Apply();
        if (state.Filament && Fault is { } fault)
        {
            throw new InterlockException(fault);
        }
    }

    public void Inject(RunSchedule schedule)
    {
        RequireFit();
        _run = _state.Zones is null ? throw new InterlockException(MassFaults.SourceOff) : (schedule, Now, 0);
        _due = Now;
        Tick();
    }

    /// <summary>Waits for a time of the run.</summary>
    public void Await(double? time, CancellationToken cancellation)
    {
        if (time is { } seconds)
        {
            var run = _run ?? throw new InterlockException(_rules.LastTrip ?? MassFaults.SourceOff);
            WaitUntil(run.Start + (long)(seconds * Second), cancellation);
        }
    }

    public void RequireFit()
    {
        if (Fault is { } fault)
        {
            throw new InterlockException(fault);
        }
    }

    public void RequireIons()
    {
        if (!_state.Filament)
        {
            throw new InterlockException(_rules.LastTrip ?? MassFaults.SourceOff);
        }
    }

    /// <summary>Reads every DAC back, since one that has lost power looks like any other from the detector.</summary>
    public void Verify()
    {
        Named("scan", () => Checked(Scan.Verify));
        Named("electron energy's", () => Checked(_energy is null ? null : _energy.Verify));
        Named("multiplier's", () => Checked(_multiplier is null ? null : _multiplier.Verify));

        static bool Checked(Action? verify)
        {
            verify?.Invoke();
            return true;
        }
    }

    /// <summary>Switches off the filament, the multiplier, the valves and the heaters, and lets the magnet down.</summary>
    /// <remarks>The carrier keeps flowing, because a hot column is ruined without it.</remarks>
    public void Dispose()
    {
        Attempt(Board.SwitchOff);
        Attempt(() => _multiplier?.Write(0));
        Attempt(() => _scan?.MoveTo(0, _wires.Clock, check: null, CancellationToken.None));
        _wires.Dispose();

        static void Attempt(Action step)
        {
            try
            {
                step();
            }
            catch (Exception error) when (error is BoardException or IOException)
            {
                // One dead bus must not keep the others on. The watchdog sees to the lines.
            }
        }
    }

    private static Ad5761R? Dac(string name, SpiDevice? spi) => spi is null ? null : Named(name, () => new Ad5761R(spi));

    private static T Named<T>(string name, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (BoardException error)
        {
            throw new BoardException(error.Message.Replace("The DAC", $"The {name} DAC", StringComparison.Ordinal), error) { Chip = "dac" };
        }
    }

    private static void Write(Ad5761R? dac, double volts) => dac?.Write(Math.Clamp(volts, -10, 10));

    /// <summary>A transmitter gives 1 V at 0 °C, so that a broken wire does not read as a cold zone.</summary>
    private double ZoneCelsius(MassChannel channel) => 50 * (Board[channel] - 1);

    private void Tick()
    {
        _due += (Math.Max(0, Now - _due) / Period + 1) * Period;
        Board.ConvertAll();
        if (Thermometer is not null && Now >= _thermometerDue)
        {
            ReadThermometer(Thermometer);
        }

        FollowSchedule();
        _rules.Review(Now, _state, Board[MassChannel.Vacuum] < LeastGaugeVolts ? null : Millibar, Emitting, ZonesRead);
        Apply();
        var (set, zones) = (Fault is null ? _state.Zones : null, Zones);
        Board.Set(MassOutput.OvenHeater, _oven.Step(set?.Oven, zones.Oven, PeriodSeconds));
        Board.Set(MassOutput.InjectorHeater, _injector.Step(set?.Injector, zones.Injector, PeriodSeconds));
        Board.Set(MassOutput.SeparatorHeater, _separator.Step(set?.Separator, zones.Separator, PeriodSeconds));
        if (set is { Oven: var oven })
        {
            Board.Set(MassOutput.OvenVent, zones.Oven > oven + 1.5);
        }

        if (Fault is not null || !(_state.Filament || Ramping))
        {
            Scan.Towards(0, PeriodSeconds);
        }

        // A relay that has stuck can only be stopped by the watchdog, so a trip starves it.
        Board.Set(MassOutput.Watchdog, _beat ^= Fault is null);
    }

    private void ReadThermometer(Max31865Thermometer thermometer)
    {
        try
        {
            _temperature.Add(thermometer.Read(0).Value);
            _thermometerDue = Now + 500 * Millisecond;
        }
        catch (BoardException error)
        {
            throw new BoardException(error.Message, error) { Chip = "thermometer" };
        }
    }

    private void FollowSchedule()
    {
        if (_run is not var (schedule, start, next) || _state.Zones is not { } zones)
        {
            return;
        }

        for (; next < schedule.Events.Length && schedule.Events[next].Time <= RunTime; next++)
        {
            var on = schedule.Events[next].On;
            _state = schedule.Events[next].Switch switch
            {
                RunSwitch.Injector => _state with { Sample = on },
                RunSwitch.Split => _state with { Split = on },
                RunSwitch.Purge => _state with { Purge = on },
                _ => _state with { Filament = on },
            };
        }

        _run = (schedule, start, next);
        _state = _state with { Zones = zones with { Oven = schedule.OvenAt(RunTime) } };
    }

    private void Apply()
    {
        if (Fault is not null)
        {
            (_state, _run) = (_state with { Filament = false, Calibrant = false, Sample = false, Split = false, Purge = false }, null);
        }

        Board.Set(MassOutput.Filament, _state.Filament);
        Board.Set(MassOutput.CalibrantValve, _state.Calibrant);
        Board.Set(MassOutput.SampleValve, _state.Sample);
        Board.Set(MassOutput.SplitValve, _state.Split);
        Board.Set(MassOutput.PurgeValve, _state.Purge);
        Write(_multiplier, _state.Filament ? _state.MultiplierVolts / _settings.MultiplierPerVolt : 0);
    }
}
