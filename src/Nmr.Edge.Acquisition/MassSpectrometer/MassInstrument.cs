using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>How the calibrant came out in a quick look.</summary>
/// <param name="Error">In u, how far off the axis is within the method's masses. Infinity if an ion is not where it should be.</param>
public readonly record struct MassCheck(double Error, double Intensity);

/// <summary>A mass spectrometer as its operator sees it: switch on, calibrate, admit or inject, and scan.</summary>
/// <remarks>Whatever touches the instrument throws <see cref="InterlockException"/> where it cannot be done.</remarks>
public sealed class MassInstrument(CoreLink core, SpectrometerSettings settings, MassProgram program)
{
    /// <summary>Each step down about halves the multiplier's gain.</summary>
    private const double GainStep = 0.9;
    private const int MostGainSteps = 6;

    /// <summary>A signal under this would still fit with twice the gain.</summary>
    private const double RoomyVolts = 4;

    /// <summary>The share of a sample's signal by which the background may change while it is measured.</summary>
    private const double SteadyBackground = 0.002;

    /// <summary>A calibration is always made at the usual energy, at which the calibrant's pattern is known.</summary>
    private const double UsualEnergy = 70;

    private static readonly int[] CheckIons = [69, 131, 219, 414, 502];

    private readonly Scanner _scanner = new(core, settings);
    private MassState _state;
    private int _gainSteps;

    public MassProgram Program { get; set; } = program;

    /// <summary>Null until it has been calibrated.</summary>
    public MassAxis? Axis { get; set; }

    public double MultiplierVolts => Math.Round(Program.MultiplierVolts * Math.Pow(GainStep, _gainSteps));

    public bool GainIsLowered => _gainSteps > 0;

    /// <summary>What the latest measurement met with.</summary>
    public IReadOnlyCollection<Flag> Flags => _scanner.Flags;

    private MassAxis Calibrated =>
        Axis ?? throw new InterlockException(Flag.Invalid("not-tuned", "The mass axis is not calibrated. Run `nmr-edge tune`."));

    /// <summary>Closes the inlets, and keeps a chromatograph ready for its next run.</summary>
    public void StandBy(bool filament) => Set(Idle(filament), continues: false);

    /// <summary>Switches the filament on, if it is not, and waits for it.</summary>
    public void SwitchOn(CancellationToken cancellation)
    {
        var warm = _state.Filament && core.Health.Gauges?.Emitting == true;
        Set(Idle(filament: true), continues: warm);
        Wait(warm ? 0 : MassProgram.WarmUp, cancellation);
    }

    /// <returns>False if it is as low as it goes, or is set by hand.</returns>
    public bool LowerGain()
    {
        var room = settings.SetsMultiplier && _gainSteps < MostGainSteps;
        _gainSteps += room ? 1 : 0;
        return room;
    }

    /// <summary>Takes a lowered gain back, as far as all that was scanned since the last call leaves room for.</summary>
    public void RestoreGain()
    {
        for (var tallest = _scanner.Tallest; _gainSteps > 0 && tallest < RoomyVolts; tallest *= 2)
        {
            _gainSteps--;
        }

        _scanner.Tallest = 0;
    }

    /// <summary>Scans the whole range without the calibrant and with it. That needs no calibration.</summary>
    public CalibrantScan ScanCalibrant(CancellationToken cancellation)
    {
        return WithinRange(Both, cancellation);

        CalibrantScan Both()
        {
            var background = Survey().Peaks;
            var (gross, scanned) = WithCalibrant(Survey, cancellation);
            return new CalibrantScan(settings.Analyser, gross, CalibrantScan.Subtract(gross, background), scanned);
        }

        (List<ScanPeak> Peaks, (double, double)) Survey() => _scanner.Survey(Program.Scan, null, cancellation);
    }

    /// <summary>Finds a light and a heavy ion of the calibrant, which proves the source, the detector and the axis at once.</summary>
    public MassCheck CheckMasses(CancellationToken cancellation)
    {
        var axis = Calibrated;
        var reached = Calibrant
            .Fc43.Where(ion => CheckIons.Contains(ion.Nominal) && _scanner.Reaches(axis, ion.Mass + 1.5) is not null)
            .ToList();
        var ions = reached
            .Take(1)
            .Union(reached.Where(ion => ion.Mass > 0.8 * Program.HighestMass).Concat(reached.TakeLast(1)).Take(1))
            .ToList();
        var found = WithinRange(() => WithCalibrant(() => ions.ConvertAll(Find), cancellation), cancellation);
        return new MassCheck(found.Max(each => (double?)each.Error) ?? double.PositiveInfinity, found.Sum(each => each.Intensity));

        MassCheck Find(CalibrantIon ion)
        {
            var peaks = _scanner.Survey(Program.Scan, (axis.ControlAt(ion.Mass - 1.5), axis.ControlAt(ion.Mass + 1.5)), cancellation).Peaks;
            var tallest = peaks.DefaultIfEmpty().MaxBy(peak => peak.Intensity);
            var error = peaks.Count == 0 ? double.PositiveInfinity : Math.Abs(axis.MassAt(tallest.Position) - ion.Mass);
            return new MassCheck(ion == ions[^1] ? error * Math.Max(1, Program.HighestMass / ion.Mass) : error, tallest.Intensity);
        }
    }

    /// <summary>Lets the gas in, scans it at each energy, and closes the inlet. The background is the mean of those before and after.</summary>
    public IReadOnlyList<MassSpectrum> ScanGas(CancellationToken cancellation)
    {
        Begin(Program.Energies[0], cancellation);
        var before = Backgrounds();
        Set(_state with { Sample = true });
        Wait(Program.Flush, cancellation);
        var series = Program
            .Energies.Select(energy => Enumerable.Range(0, Program.Scans).Select(_ => SpectrumAt(energy)).ToList())
            .ToList();
        Set(_state with { Sample = false });
        Wait(Program.Flush, cancellation);
        foreach (var (scans, first, last) in series.Zip(before, Backgrounds()))
        {
            var (one, other) = (Centroids.Of(first), Centroids.Of(last));
            var change = MassArithmetic.Subtract(one, other).Total + MassArithmetic.Subtract(other, one).Total;
            if (change > SteadyBackground * Centroids.Of(scans[0]).Total + 6 * _scanner.Noise * (one.Count + other.Count))
            {
                _scanner.Flags.Add(MassFaults.BackgroundChanged);
            }

            var background = MassArithmetic.Mean([first, last]);
            for (var i = 0; i < scans.Count; i++)
            {
                scans[i] = MassArithmetic.Subtract(scans[i], background);
            }
        }

        return [.. series.SelectMany(scans => scans)];

        List<MassSpectrum> Backgrounds() => Program.Background ? [.. Program.Energies.Select(SpectrumAt)] : [];

        MassSpectrum SpectrumAt(double energy)
        {
            if (energy != _state.ElectronVolts)
            {
                Set(_state with { ElectronVolts = energy });
                Wait(0.2, cancellation);
            }

            return Accumulated(Program.Scan, null, cancellation) with
            {
                Name = Program.Energies.Count > 1 ? $"{energy} eV" : null,
            };
        }
    }

    /// <summary>Injects, and scans to the end of the schedule. The chromatograph must be ready.</summary>
    /// <param name="arrived">Gets each spectrum as soon as it is complete.</param>
    public void Chromatograph(RunPlan run, Action<MassSpectrum> arrived, CancellationToken cancellation)
    {
        Begin(Program.Energies[0], cancellation);
        core.Ask(new InjectRequest(run.Schedule), cancellation);
        for (var injected = core.Health.Time; core.Health.Time - injected < run.Segments[0].Start - 1.5; Watch(core.Health.Time - injected))
        {
            Wait(0.5, cancellation);
        }

        foreach (var (time, plan) in run.Scans)
        {
            var spectrum = Accumulated(plan, (time, run.Interval), cancellation);
            arrived(spectrum);
            Watch(time);
            if (spectrum.Time > time + Math.Max(2 * run.Interval, 2))
            {
                throw new InterlockException(MassFaults.Late);
            }
        }

        StandBy(filament: true);

        // Peaks that have moved could be taken for others, or for absent.
        void Watch(double time)
        {
            if (
                core.Health.Gauges is { Zones: { } read, SetPoints: { } set }
                && run.Departure(read, set, slack: 3) is { } departure
                && !Flags.Any(flag => flag.Name == "off-program")
            )
            {
                _scanner.Flags.Add(
                    Flag.Invalid("off-program", $"At {time:F0} s {departure}. Check its heater or gas, or slow the program.")
                );
            }
        }
    }

    /// <summary>Sets the analyser to a mass and leaves it there, with the filament on and perhaps the calibrant's valve open.</summary>
    public void Dwell(double mass, bool calibrant, CancellationToken cancellation)
    {
        if (!_state.Filament)
        {
            SwitchOn(cancellation);
        }

        if (calibrant != _state.Calibrant)
        {
            Set(_state with { Calibrant = calibrant });
            Wait(Program.Flush, cancellation);
        }

        core.Ask(new VisitRequest([_scanner.Control(Calibrated, mass)], 1, null), cancellation);
    }

    private MassSpectrum Accumulated(ScanPlan plan, (double At, double Pause)? when, CancellationToken cancellation) =>
        MassArithmetic.Mean([.. Enumerable.Range(0, Program.Accumulate).Select(_ => _scanner.Scan(plan, Calibrated, when, cancellation))]);

    private void Begin(double energy, CancellationToken cancellation)
    {
        SwitchOn(cancellation);
        Set(_state with { ElectronVolts = energy });
        _scanner.Flags.Clear();
        _scanner.MeasureBaseline(Axis, cancellation);
    }

    /// <summary>Does work on the calibrant, with less gain if it must.</summary>
    private T WithinRange<T>(Func<T> work, CancellationToken cancellation)
    {
        do
        {
            Begin(UsualEnergy, cancellation);
            var outcome = work();
            if (!Flags.Contains(MassFaults.Clipped))
            {
                return outcome;
            }
        } while (LowerGain());

        throw new InterlockException(MassFaults.Clipped);
    }

    private T WithCalibrant<T>(Func<T> work, CancellationToken cancellation)
    {
        Set(_state with { Calibrant = true });
        Wait(Program.Flush, cancellation);
        var outcome = work();
        Set(_state with { Calibrant = false });
        Wait(Program.Flush, cancellation);
        return outcome;
    }

    private MassState Idle(bool filament) =>
        new(filament, Program.Energies[0], MultiplierVolts, Program.Run?.Zones)
        {
            Split = Program.Run?.Valves.Split ?? false,
            Purge = Program.Run?.Valves.Purge ?? false,
        };

    /// <param name="continues">Whether it counts on the warm-up and the flush so far, which any trip undoes.</param>
    private void Set(MassState state, bool continues = true)
    {
        _state = default;
        core.Ask(new SetRequest(state, continues), CancellationToken.None);
        _state = state;
    }

    private void Wait(double seconds, CancellationToken cancellation)
    {
        if (core.Wait(seconds, cancellation).Faults.FirstOrDefault(fault => fault.Invalidates) is { } fault)
        {
            throw new InterlockException(fault);
        }
    }
}
