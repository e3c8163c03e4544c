namespace Nmr.Edge.Acquisition.MassSpectrometer;

public enum ScanMode
{
    /// <summary>A quadrupole goes from one whole mass to the next, and samples a window at each.</summary>
    Stepped,

    /// <summary>Every point is kept, so the peaks' shapes show.</summary>
    Profile,

    SelectedIon,

    /// <summary>The magnet is ramped, and each peak is placed by the field that was measured.</summary>
    Sector,
}

/// <summary>One scan.</summary>
/// <param name="Masses">The ions to visit or, in the other modes, the two ends of the range.</param>
public sealed record ScanPlan(ScanMode Mode, IReadOnlyList<double> Masses)
{
    /// <summary>How far either side of a mass a quadrupole samples, in u.</summary>
    public double Window { get; init; } = 0.3;

    /// <summary>A quadrupole's, in u.</summary>
    public double Step { get; init; } = 0.1;

    /// <summary>For each point.</summary>
    public int Conversions { get; init; } = 1;

    /// <summary>How many standard deviations of the baseline a peak must exceed.</summary>
    public double Threshold { get; init; } = 3;

    /// <summary>A sector's pace, for a tenfold change of mass.</summary>
    public double SecondsPerDecade { get; init; } = 4;

    /// <summary>Whether a sector sweeps from heavy to light.</summary>
    public bool Down { get; init; }

    public double Lowest => Masses.Min();

    public double Highest => Masses.Max();

    internal int WindowPoints => 2 * (int)Math.Round(Window / Step) + 1;

    /// <summary>The masses that a quadrupole's windows are centred on.</summary>
    internal IReadOnlyList<double> Centres =>
        Mode == ScanMode.SelectedIon
            ? Masses
            : [.. Enumerable.Range((int)Math.Ceiling(Lowest), (int)Highest - (int)Math.Ceiling(Lowest) + 1).Select(mass => (double)mass)];

    /// <summary>About how long it takes, with the way back to its start.</summary>
    public double Seconds(Analyser analyser)
    {
        const double settling = 1.2;
        var point = ScanRunner.StepSeconds + 20e-6 + Conversions * ScanRunner.ConversionSeconds;
        return (analyser, Mode) switch
        {
            (Analyser.Sector, ScanMode.SelectedIon) => Masses.Count * (settling + 0.5),
            (Analyser.Sector, _) => settling + SecondsPerDecade * Math.Log10(1.2 * Highest / Lowest),
            (_, ScanMode.Profile) => ScanRunner.JumpSeconds + ((Highest - Lowest + 1) / Step + 1) * point,
            _ => ScanRunner.JumpSeconds * (Mode == ScanMode.SelectedIon ? Masses.Count : 1) + Centres.Count * WindowPoints * point,
        };
    }

    public override string ToString() =>
        Mode switch
        {
            ScanMode.SelectedIon => $"selected ions {string.Join(", ", Masses)}",
            _ => $"{Mode.ToString().ToLowerInvariant()} scan of m/z {(Down ? Highest : Lowest)} to {(Down ? Lowest : Highest)}",
        };
}

/// <summary>From a time of a run on, this is what is scanned.</summary>
public sealed record ScanSegment(double Start, ScanPlan Scan);

/// <summary>A chromatograph's part of a method.</summary>
/// <param name="Zones">As they must be before an injection.</param>
/// <param name="Segments">In order of time. The filament is off until just before the first.</param>
/// <param name="Interval">From the start of one scan to that of the next.</param>
public sealed record RunPlan(Zones Zones, RunSchedule Schedule, IReadOnlyList<ScanSegment> Segments, double Interval)
{
    /// <summary>How long the zones must have been ready.</summary>
    public double Equilibration { get; init; } = 30;

    /// <summary>In kelvins: how near its set point a zone is when it is ready. In a run it may be three times as far.</summary>
    public double Tolerance { get; init; } = 1;

    /// <summary>Whether these valves are open before the injection.</summary>
    public (bool Split, bool Purge) Valves { get; init; }

    /// <summary>Each scan's start, and what it scans.</summary>
    public IEnumerable<(double Time, ScanPlan Scan)> Scans =>
        Enumerable
            .Range(0, (int)((Schedule.Seconds - Segments[0].Start) / Interval + 1e-9))
            .Select(index => Segments[0].Start + index * Interval)
            .Select(time => (time, Segments.Last(segment => segment.Start <= time + 1e-9).Scan));

    /// <summary>What is not as it should be, if anything.</summary>
    /// <param name="slack">A multiple of the tolerances.</param>
    public string? Departure(Zones read, Zones set, double slack) =>
        !(Math.Abs(read.Flow / set.Flow - 1) <= 0.02 * slack)
            ? $"the flow is {read.Flow:F2} mL/min, not {set.Flow:F2}"
            : Off("oven", read.Oven, set.Oven, slack)
                ?? Off("injector", read.Injector, set.Injector, 2 * slack)
                ?? Off("separator", read.Separator, set.Separator, 2 * slack);

    private string? Off(string zone, double read, double set, double slack) =>
        Math.Abs(read - set) <= slack * Tolerance ? null : $"the {zone} is at {read:F1} °C, not {set:F1}";
}

/// <summary>All that a method asks of a mass spectrometer for one sample.</summary>
public sealed record MassProgram(Analyser Analyser, ScanPlan Scan)
{
    /// <summary>For the filament to emit steadily.</summary>
    public const double WarmUp = 2.5;

    /// <summary>In eV. With several, the scans are repeated at each.</summary>
    public IReadOnlyList<double> Energies { get; init; } = [70];

    public double MultiplierVolts { get; init; } = 1500;

    /// <summary>How many spectra are kept of a gas, at each energy.</summary>
    public int Scans { get; init; } = 1;

    /// <summary>How many scans are averaged in each spectrum.</summary>
    public int Accumulate { get; init; } = 1;

    /// <summary>Whether a spectrum with the inlet closed is subtracted.</summary>
    public bool Background { get; init; }

    /// <summary>For the source to fill or empty after a valve moves.</summary>
    public double Flush { get; init; } = 3;

    /// <summary>Whether the calibrant is let in before and after each sample, to prove the mass axis.</summary>
    public bool MassCheck { get; init; } = true;

    /// <summary>Null for a gas.</summary>
    public RunPlan? Run { get; init; }

    public double HighestMass => Run?.Segments.Max(segment => segment.Scan.Highest) ?? Scan.Highest;

    /// <summary>From the injection, or the first scan, to the last scan.</summary>
    public double Seconds =>
        Run?.Schedule.Seconds ?? 2 * Flush + Energies.Count * (Scans + (Background ? 2 : 0)) * Accumulate * Scan.Seconds(Analyser);

    /// <summary>Why this instrument cannot run it, if so. It completes "the method".</summary>
    public string? Mismatch(SpectrometerSettings instrument) =>
        instrument.Analyser != Analyser
            ? $"is for a {Analyser.ToString().ToLowerInvariant()}, and this instrument is a {instrument.AnalyserName}."
        : Run is not null && !instrument.HasChromatograph ? "needs a chromatograph, and this instrument has none."
        : Run is null && instrument.HasChromatograph
            ? "needs a gas inlet, and this instrument's sample valve is its chromatograph's injector."
        : Energies.Count > 1 && !instrument.SetsEnergy ? "changes the electron energy, and [board] has no energy_spi."
        : Energies.Max() > 10 * Math.Abs(instrument.ElectronVoltsPerVolt) ? "asks for more electron energy than the DAC can set."
        : MultiplierVolts > 10 * Math.Abs(instrument.MultiplierPerVolt) ? "asks for more multiplier volts than the DAC can set."
        : Run is { } run && run.Zones.Flow > 10 * instrument.FlowPerVolt ? "asks for more flow than the DAC can set."
        : Run is { } hot
        && hot.Schedule.Oven.Select(point => point.Celsius).Append(hot.Zones.Injector).Append(hot.Zones.Separator).Max()
            > instrument.MostZoneCelsius - 10
            ? $"comes within 10 °C of max_zone_celsius, which is {instrument.MostZoneCelsius}."
        : null;
}
