namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>What each fault does to a mass spectrometer as it starts and as it ends.</summary>
internal static class SpectrometerFaults
{
    private const double DriftPerSecond = 2e-6,
        HeatingKelvinsPerSecond = 0.25;

    public static IReadOnlyDictionary<string, Action<SimulatedSpectrometer, bool>> Switches { get; } =
        new Dictionary<string, Action<SimulatedSpectrometer, bool>>
        {
            ["field-drift"] = (rig, on) => rig.Filter.Drift.Towards(0.05, on ? DriftPerSecond : 0),
            ["field-step"] = (rig, on) => rig.Filter.Step = on ? 0.012 : 0,
            ["missed-sample"] = (rig, on) => rig.MissesStarts = on,
            ["adc-clip"] = (rig, on) => rig.Multiplier.Excess = on ? 5 : 1,
            ["adc-rail"] = (rig, on) => rig.FaultVolts = on ? 14 : 0,
            ["dead-hall"] = (rig, on) => rig.Hall.Excited = !on,
            ["dead-i2c"] = (rig, on) => rig.HallAdc.CutPower(on),
            ["dead-adc"] = (rig, on) => rig.Adc.CutPower(on),
            ["dead-dac"] = (rig, on) => rig.ScanDac.CutPower(on),
            ["dead-thermometer"] = (rig, on) => rig.Thermometer.Connected = !on,
            ["no-sample"] = (rig, on) => rig.InletBlocked = on,
            ["over-temperature"] = (rig, on) => rig.Overheating.Towards(on ? 15 : 0, HeatingKelvinsPerSecond),
            ["dead-filament"] = (rig, on) => rig.FilamentBroken = on,
            ["vacuum-leak"] = (rig, on) => rig.AirLeak.Towards(on ? 2000 : 0),
            ["no-carrier"] = (rig, on) => rig.CarrierEmpty = on,
            ["dead-heater"] = (rig, on) => rig.OvenHeaterBroken = on,
        };

    public static bool Applies(string name, SpectrometerModel model) =>
        name switch
        {
            "dead-hall" or "dead-i2c" => model.IsSector,
            "no-carrier" or "dead-heater" => model.HasChromatograph,
            _ => Switches.ContainsKey(name),
        };

    /// <summary>They start as the sampler moves on from the last sound sample.</summary>
    public static void Schedule(SimulatedSpectrometer rig, SimulatorOptions options)
    {
        var left = options.SamplesBeforeFaults;
        if (left == 0)
        {
            Start();
            return;
        }

        rig.Sampler.Moved += _ =>
        {
            if (left-- == 0)
            {
                Start();
            }
        };

        void Start()
        {
            foreach (var (name, seconds) in options.Faults.Where(fault => Switches.ContainsKey(fault.Name)))
            {
                rig.Clock.SwitchOnFor(seconds, on => Switches[name](rig, on));
            }
        }
    }
}
