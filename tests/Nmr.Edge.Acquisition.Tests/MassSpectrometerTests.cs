using System.IO.Pipelines;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Hardware.Ad5761;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Chips;
using Nmr.Edge.Sim.MassSpectrometer;
using static Nmr.Edge.Sim.MassSpectrometer.SimulatedSpectrometer;

namespace Nmr.Edge.Acquisition.Tests;

/// <summary>The real drivers and core on the simulated analysers. What is expected comes from the simulator's side of the wires.</summary>
public sealed class MassSpectrometerTests
{
    private static readonly int[] SwitchedPins =
    [
        FilamentPin,
        CalibrantPin,
        SamplePin,
        SplitPin,
        PurgePin,
        OvenPin,
        InjectorPin,
        SeparatorPin,
    ];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(Analyser.Quadrupole, false, 0.1)]
    [InlineData(Analyser.Sector, false, 0.25)]
    [InlineData(Analyser.Sector, true, 0.25)]
    public void From_no_calibration_every_calibrant_peak_to_502_is_in_place_whichever_way_the_magnet_comes(
        Analyser analyser,
        bool tunedDownwards,
        double most
    )
    {
        using var bench = new MassBench(analyser);
        bench.Use(bench.Whole(20, 510) with { Down = tunedDownwards });
        var tune = bench.Calibrate();
        Assert.True(tune.Report.Passes);

        // These are new scans, so the fit's own residuals prove nothing here.
        var scanner = new Scanner(bench.Core, bench.Settings);
        bench.Core.Ask(new SetRequest(new MassState(true, 70, 1500, null) { Calibrant = true }), Token);
        bench.Core.Wait(3, Token);
        scanner.MeasureBaseline(bench.Instrument.Axis, Token);
        foreach (var down in analyser == Analyser.Sector ? (bool[])[true, false] : [false])
        {
            var plan =
                analyser == Analyser.Sector
                    ? bench.Whole(20, 510) with
                    {
                        Down = down,
                    }
                    : new ScanPlan(ScanMode.Profile, [20, 510]) { Conversions = 4 };
            var masses = Centroids.Of(scanner.Scan(plan, bench.Instrument.Axis!, null, Token)).Masses.ToArray();
            Assert.All(Calibrant.Fc43.Where(ion => ion.Mass < 503), ion =>
                Assert.InRange(masses.Min(mass => Math.Abs(mass - ion.Mass)), 0, most)
            );
        }
    }

    [Fact]
    public void The_quadrupole_is_too_bent_for_a_straight_line_and_the_operator_can_edit_the_peaks()
    {
        using var bench = new MassBench(Analyser.Quadrupole);
        var scan = bench.Instrument.ScanCalibrant(Token);

        Assert.Equal("mass-error", scan.Fit(new() { Degree = 1 }).Objection?.Name);
        var edited = scan.Fit(
            new()
            {
                Degree = 3,
                Drop = [614],
                Add = [(219.988, null)],
            }
        );
        Assert.Null(edited.Objection);
        Assert.Equal(3, edited.Calibration.Axis!.Degree);
        Assert.Contains(edited.Calibration.Matches, match => match.Ion.Nominal == 220);
        Assert.DoesNotContain(edited.Calibration.Matches, match => match.Ion.Nominal == 614);
    }

    [Fact]
    public void Parked_on_78_between_excursions_the_sector_returns_within_a_quarter_of_a_mass_though_its_current_does_not()
    {
        using var bench = new MassBench(Analyser.Sector);
        bench.Calibrate();
        List<(double Mass, double Volts)> returns = [];
        foreach (var excursion in (double[])[1, 5, 600, 1, 600, 5, 600, 1, 5, 600])
        {
            // Those under the axis's range are reached by the field alone.
            bench.Instrument.SwitchOn(Token);
            bench.Core.Ask(new VisitRequest([Math.Sqrt(excursion / 2100)], 1, null), Token);
            bench.Instrument.Dwell(78, calibrant: false, Token);
            returns.Add((bench.Rig.Filter.Mass, bench.Rig.ScanDac.Volts));
        }

        Assert.All(returns, back => Assert.Equal(78, back.Mass, 0.25));

        // The same spread of current without hysteresis would be over a whole mass.
        Assert.True(2 * 78 * (returns.Max(back => back.Volts) / returns.Min(back => back.Volts) - 1) > 1);
    }

    [Theory]
    [InlineData(Analyser.Quadrupole, ScanMode.Stepped, 44, 15)]
    [InlineData(Analyser.Quadrupole, ScanMode.Profile, 44, 15)]
    [InlineData(Analyser.Quadrupole, ScanMode.SelectedIon, 44, 15)]
    [InlineData(Analyser.Sector, ScanMode.Sector, 39.962, 83.911)]
    [InlineData(Analyser.Sector, ScanMode.Profile, 39.962, 83.911)]
    [InlineData(Analyser.Sector, ScanMode.SelectedIon, 39.962, 83.911)]
    public void Each_kind_of_scan_gives_the_true_ratio_of_two_gases_peaks(Analyser analyser, ScanMode mode, double one, double other)
    {
        using var bench = new MassBench(analyser);
        bench.Calibrate();
        bench.Use(
            new ScanPlan(mode, mode == ScanMode.SelectedIon ? [one, other] : [Math.Min(one, other) - 3, Math.Max(one, other) + 3])
            {
                Conversions = 4,
            }
        );
        bench.Instrument.Program = bench.Instrument.Program with { Accumulate = 2 };
        bench.Core.Load(Token);
        var scan = Assert.Single(bench.Instrument.ScanGas(Token));
        var peaks = Centroids.Of(scan);

        Assert.Equal(mode == ScanMode.Profile, scan.IsProfile);
        Assert.Equal(1, peaks.Sum(one - 0.2, one + 0.2) / peaks.Sum(other - 0.2, other + 0.2) / (True(one) / True(other)), 0.05);

        double True(double mass) =>
            bench.Rig.Sampler.Current!.Amounts.Sum(gas =>
                gas.Key.Ions.Where(ion => Math.Abs(ion.Mass - mass) < 0.2)
                    .Sum(ion => gas.Value * ion.Share * bench.Rig.Filter.Transmission(ion.Mass, ion.Mass))
            );
    }

    [Fact]
    public void The_Hall_pairs_difference_drifts_by_3_parts_where_one_sensor_drifts_by_40()
    {
        using var bench = new MassBench(Analyser.Sector);
        var (pair, single) = (Read(0), Read(1));
        bench.Rig.Overheating.Towards(60, 60);
        bench.Core.Wait(2, Token);

        Assert.Equal(3.0 / 40, Math.Abs((Read(0) - pair) / (Read(1) - single)), 0.005);

        double Read(int channel) => bench.Core.Read(new AnalogueInput("hall", channel) { Oversampling = 64 }, Token).Value;
    }

    [Fact]
    public void The_threshold_drops_empty_masses_the_background_goes_and_accumulation_quietens()
    {
        using var bench = new MassBench(Analyser.Quadrupole);
        bench.Calibrate();
        bench.Core.Load(Token);
        var usual = new MassProgram(Analyser.Quadrupole, bench.Whole(16, 30) with { Threshold = 5 }) { Scans = 30 };
        var (plain, quiet) = (Take(usual), Take(usual with { Accumulate = 9, Background = true }));

        Assert.All(plain, scan => Assert.Equal([16, 17, 18, 22, 28], scan.ToNominal().Masses.ToArray().Where(mass => mass != 29)));
        Assert.InRange(quiet.Average(scan => scan.Sum(17.6, 18.4)) / plain.Average(scan => scan.Sum(17.6, 18.4)), 0, 0.03);
        Assert.InRange(Scatter(plain) / Scatter(quiet), 1.8, 5);

        IReadOnlyList<MassSpectrum> Take(MassProgram program)
        {
            bench.Instrument.Program = program;
            return bench.Instrument.ScanGas(Token);
        }

        static double Scatter(IReadOnlyList<MassSpectrum> scans) =>
            MathNet.Numerics.Statistics.Statistics.StandardDeviation(scans.Select(scan => scan.Sum(27.6, 28.4)));
    }

    [Fact]
    public void In_a_series_over_electron_energy_molecules_appear_before_their_fragments()
    {
        using var bench = new MassBench(Analyser.Quadrupole);
        bench.Calibrate();
        bench.Core.Load(Token);
        bench.Instrument.Program = new MassProgram(Analyser.Quadrupole, bench.Whole(12, 50) with { Threshold = 5 })
        {
            Energies = [10, 13.2, 15, 70],
        };
        var series = bench.Instrument.ScanGas(Token);

        // Methane ionises at 12.6 eV and carbon dioxide at 13.8.
        Assert.Equal(["10 eV", "13.2 eV", "15 eV", "70 eV"], series.Select(scan => scan.Name));
        Assert.Equal(
            [
                [],
                [16],
                [16, 44],
                [15, 16, 44],
            ],
            series.Select(scan => scan.ToNominal().Masses.ToArray().Where(mass => mass is 15 or 16 or 44).ToArray())
        );
    }

    [Fact]
    public void The_oven_follows_its_program_retention_follows_the_oven_and_an_open_split_takes_most_of_the_sample()
    {
        var (cool, warm, split) = (Toluene(50, split: false), Toluene(75, split: false), Toluene(75, split: true));

        // Isothermal at 50 °C it leaves after 30 s × (1 + 4.8).
        Assert.Equal(174, cool.Time, 3.0);
        Assert.InRange(warm.Time, 100, 135);
        Assert.Equal(1, warm.Area.Value / cool.Area.Value, 0.04);
        Assert.Equal(1 / 21.0, split.Area.Value / warm.Area.Value, 0.005);

        static ChromatographicPeak Toluene(double last, bool split)
        {
            using var bench = new MassBench(Analyser.Quadrupole, chromatograph: true);
            var schedule = new RunSchedule(
                [new(0, 50), new(20, 50), new(95, last), new(200, last)],
                [new(0, RunSwitch.Injector, true), new(1, RunSwitch.Injector, false)]
            );
            var run = new RunPlan(new Zones(50, 150, 150, 1), schedule, [new(10, new ScanPlan(ScanMode.SelectedIon, [92]))], 0.5)
            {
                Valves = (split, false),
            };
            bench.Instrument.Program = bench.Instrument.Program with { Run = run };
            bench.Instrument.Axis = MassBench.QuadrupoleAxis;
            bench.Instrument.StandBy(filament: false);
            bench.Core.Wait(200, Token);
            bench.Core.Load(Token);
            List<MassSpectrum> scans = [];
            bench.Instrument.Chromatograph(
                run,
                scan =>
                {
                    scans.Add(scan);
                    Assert.Equal(schedule.OvenAt(scan.Time!.Value), bench.Rig.Chromatograph!.Oven.Celsius, 2.0);
                },
                Token
            );
            Assert.Empty(bench.Instrument.Flags);
            return PeakIntegration.Find(new MassRun(scans).Ion(92)).Peaks.MaxBy(peak => peak.Height)!;
        }
    }

    [Theory]
    [InlineData("closed")]
    [InlineData("dead-adc")]
    [InlineData("dead-thermometer")]
    [InlineData("vacuum-leak")]
    [InlineData("over-temperature")]
    [InlineData("no-carrier")]
    [InlineData("killed, then opened")]
    public void Every_way_out_leaves_everything_off(string way)
    {
        using var bench = Busy();
        if (way == "closed")
        {
            bench.Core.Dispose();
        }
        else if (SpectrometerFaults.Switches.TryGetValue(way, out var fault))
        {
            fault(bench.Rig, true);
            Assert.NotEmpty(bench.Core.Wait(40, Token).Faults);
        }
        else
        {
            using var next = new MassCore(bench.Rig.Connect, bench.Settings);
            next.Wait(0, Token);
        }

        Assert.All(SwitchedPins, pin => Assert.False(bench.Rig.Gpio.Level(pin)));
        Assert.Equal((0, 0), (bench.Rig.MultiplierDac.Volts, bench.Rig.ScanDac.Volts));
        Assert.Equal(2, bench.Rig.FlowDac.Volts, 0.01);
    }

    [Fact]
    public void With_no_host_at_all_the_watchdog_cuts_the_filament_the_valves_and_the_heaters()
    {
        using var bench = Busy();
        bench.Rig.Clock.AdvanceTo(bench.Rig.Clock.Now + BoardClock.Second);
        Assert.All(SwitchedPins, pin => Assert.False(bench.Rig.Powered(pin)));
    }

    [Fact]
    public void A_mass_beyond_the_analyser_is_refused_by_name()
    {
        using var bench = new MassBench(Analyser.Quadrupole);
        bench.Instrument.Axis = MassBench.QuadrupoleAxis;
        bench.Use(bench.Whole(900, 1200));
        Assert.Equal("mass-out-of-range", Assert.Throws<InterlockException>(() => bench.Instrument.ScanGas(Token)).Cause.Name);
    }

    [Fact]
    public void The_watchdog_is_fed_while_a_silent_code_reader_is_waited_for()
    {
        using var bench = Busy();
        bench.Rig.CodeReader.Connected = false;
        List<bool> powered = [];
        for (var tenth = 1; tenth <= 30; tenth++)
        {
            bench.Rig.Clock.After(tenth * BoardClock.Second / 10, () => powered.Add(bench.Rig.Powered(FilamentPin)));
        }

        Assert.Equal("no-code", Assert.Single(bench.Core.Load(Token)!.Flags).Name);
        Assert.Equal(Enumerable.Repeat(true, 30), powered);
    }

    [Theory]
    [InlineData(FilamentPin)]
    [InlineData(SamplePin)]
    public void A_trip_that_clears_within_the_warm_up_or_a_flush_still_ends_the_measurement(int after)
    {
        using var bench = new MassBench(Analyser.Quadrupole);
        bench.Instrument.Axis = MassBench.QuadrupoleAxis;
        bench.Instrument.Program = bench.Instrument.Program with { Energies = [20, 70], Background = true };
        bench.Core.Load(Token);
        long? opened = null;
        bench.Rig.Gpio.Listen(after, high => opened ??= high ? bench.Rig.Clock.Now : null);
        bench.Rig.Source.Admit(Species.Nitrogen, () => (bench.Rig.Clock.Now - opened) / 1e9 is > 1 and < 1.3 ? 2000 : 0);

        Assert.Equal("vacuum-lost", Assert.Throws<InterlockException>(() => bench.Instrument.ScanGas(Token)).Cause.Name);
        Assert.False(bench.Rig.Gpio.Level(FilamentPin));
        Assert.Equal(2, bench.Instrument.ScanGas(Token).Count);
    }

    [Fact]
    public void A_multiplier_that_is_set_by_hand_is_never_said_to_be_lowered()
    {
        using var bench = new MassBench(Analyser.Quadrupole, settings: new() { SetsMultiplier = false }, wire: rig =>
            rig.Connect() with
            {
                MultiplierDac = null,
            }
        );
        new Ad5761R(bench.Rig.MultiplierDac).Write(volts: 5);
        bench.Rig.Multiplier.Excess = 50;
        bench.Instrument.Axis = MassBench.QuadrupoleAxis;

        Assert.Equal("adc-clip", Assert.Throws<InterlockException>(() => bench.Instrument.CheckMasses(Token)).Cause.Name);
        Assert.Equal((1500, false), (bench.Instrument.MultiplierVolts, bench.Instrument.GainIsLowered));
    }

    [Fact]
    public void A_Hall_pair_that_goes_to_its_rail_in_mid_sweep_is_a_fault_and_not_the_end_of_the_sweep()
    {
        using var bench = new MassBench(Analyser.Sector, wire: rig =>
            rig.Connect() with
            {
                HallAdc = new SimulatedAds1115(rig.Clock, () => rig.Filter.Mass > 100 ? (3, 0, 0, 0) : rig.Hall.Outputs(), new(1)),
            }
        );
        bench.Instrument.SwitchOn(Token);

        var sweep = new SweepRequest(0.15, 0.4, SecondsPerDecade: 4, Conversions: 1, At: null);
        Assert.Equal("hall-fault", Assert.Throws<InterlockException>(() => bench.Core.Ask(sweep, Token)).Cause.Name);
    }

    [Fact]
    public void A_magnet_that_is_stronger_than_its_Hall_pair_can_read_still_calibrates()
    {
        // At 10 V the magnet gives 0.62 T, and the converter's range ends at 0.256 V / 0.4267 V/T = 0.60 T.
        using var bench = new MassBench(Analyser.Sector, settings: new() { Field = new() { CoilLimitVolts = 10 } });
        Assert.True(bench.Calibrate().Report.Passes);
    }

    [Fact]
    public async Task The_core_collects_its_garbage_once_a_sample()
    {
        const int samples = 10;
        using var bench = new MassBench(Analyser.Quadrupole);
        Pipe requests = new(),
            replies = new();
        var serving = Task.Run(
            () => CoreServer.Serve(bench.Core, requests.Reader.AsStream(), replies.Writer.AsStream(), () => { }, Token),
            Token
        );
        using var reader = new StreamReader(replies.Reader.AsStream());
        var before = GC.CollectionCount(GC.MaxGeneration);
        for (var i = 0; i < samples; i++)
        {
            await requests.Writer.WriteAsync("{\"$type\":\"load\"}\n"u8.ToArray(), Token);
            Assert.Contains("biogas", await reader.ReadLineAsync(Token));
        }

        await requests.Writer.CompleteAsync();
        await serving;
        Assert.InRange(GC.CollectionCount(GC.MaxGeneration) - before, samples, int.MaxValue);
    }

    [Fact]
    public void An_NMR_core_refuses_a_mass_spectrometers_request()
    {
        using var bench = new CoreBench();
        Assert.Throws<InterlockException>(() => bench.Core.Ask(new SetRequest(new MassState(true, 70, 1500, null)), Token));
    }

    private static MassBench Busy()
    {
        var bench = new MassBench(Analyser.Sector, chromatograph: true);
        bench.Core.Ask(
            new SetRequest(
                new MassState(true, 70, 1500, new Zones(300, 300, 300, 1))
                {
                    Calibrant = true,
                    Sample = true,
                    Split = true,
                    Purge = true,
                }
            ),
            Token
        );
        bench.Core.Ask(new VisitRequest([0.4], 1, null), Token);
        bench.Core.Wait(1, Token);
        Assert.All(SwitchedPins.Take(5), pin => Assert.True(bench.Rig.Powered(pin)));
        Assert.True(bench.Rig is { MultiplierDac.Volts: > 4, ScanDac.Volts: > 6, Chromatograph.Oven.Celsius: > 25 });
        return bench;
    }

    private sealed class MassBench : IDisposable
    {
        /// <summary>The simulated quadrupole's own curve, for tests that are not about finding it.</summary>
        public static readonly MassAxis QuadrupoleAxis = new([0.42, -1012, -19, -11], 0, 10);

        public MassBench(
            Analyser analyser,
            bool chromatograph = false,
            SpectrometerSettings? settings = null,
            Func<SimulatedSpectrometer, MassWires>? wire = null
        )
        {
            Settings = (settings ?? new()) with { Analyser = analyser, HasChromatograph = chromatograph };
            Rig = new(new(analyser == Analyser.Sector, chromatograph), new SimulatorOptions { Speed = double.PositiveInfinity, Seed = 3 });
            Core = new MassCore(() => wire?.Invoke(Rig) ?? Rig.Connect(), Settings);
            Instrument = new MassInstrument(Core, Settings, new MassProgram(analyser, Whole(12, 50)));
        }

        public SpectrometerSettings Settings { get; }

        public SimulatedSpectrometer Rig { get; }

        public MassCore Core { get; }

        public MassInstrument Instrument { get; }

        public ScanPlan Whole(double from, double to) =>
            new(Settings.Analyser == Analyser.Sector ? ScanMode.Sector : ScanMode.Stepped, [from, to]);

        public void Use(ScanPlan plan) => Instrument.Program = Instrument.Program with { Scan = plan };

        public MassTune Calibrate()
        {
            var tune = Instrument.ScanCalibrant(Token).Fit(new());
            Assert.Null(tune.Objection);
            Instrument.Axis = tune.Calibration.Axis;
            return tune;
        }

        public void Dispose() => Core.Dispose();
    }
}
