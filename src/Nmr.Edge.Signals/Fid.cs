namespace Nmr.Edge.Signals;

/// <summary>A free induction decay as it was recorded: evenly spaced complex points, and what puts them on a shift axis.</summary>
public sealed record Fid : Signal
{
    /// <param name="dwellTime">Seconds from one complex point to the next.</param>
    /// <param name="megahertz">The spectrometer's frequency, which is the hertz in one ppm.</param>
    public Fid(ReadOnlyMemory<double> real, ReadOnlyMemory<double> imaginary, double dwellTime, double megahertz)
    {
        if (imaginary.Length != real.Length)
        {
            throw new ArgumentException("The two parts differ in length.", nameof(imaginary));
        }

        Real = real;
        Imaginary = imaginary;
        DwellTime = Positive(dwellTime, nameof(dwellTime));
        Megahertz = megahertz;
    }

    public ReadOnlyMemory<double> Real { get; }

    public ReadOnlyMemory<double> Imaginary { get; }

    public double DwellTime { get; }

    public double Megahertz
    {
        get;
        init => field = Positive(value, nameof(Megahertz));
    }

    /// <summary>The shift of a line that is on resonance.</summary>
    public double CentrePpm { get; init; }

    public Referencing Referencing { get; init; } = Referencing.Nominal;

    /// <summary>How many points into the data the signal starts. A digital filter makes it positive, and a dead time negative.</summary>
    public double FilterDelay { get; init; }

    /// <summary>
    /// How many points late the file says that the signal is, beyond <see cref="FilterDelay"/>: its dead time, or what its stored first-order
    /// phase amounts to. Some instruments have made up for it already, and stored phases may be stale, so the lines have the last word.
    /// </summary>
    internal double? StatedLateness { get; init; }

    /// <summary>The phase that the operator left at the centre of the spectrum, in degrees.</summary>
    internal double? StoredPhase { get; init; }

    /// <summary>True where exp(+2πift) lies at a lower shift than the centre, as on most benchtop instruments.</summary>
    public bool IsReversed { get; init; }

    /// <summary>True where each imaginary point was sampled half a dwell time after its real point.</summary>
    public bool IsSequential { get; init; }

    /// <summary>The magnitude at which either channel clips, where it is known.</summary>
    public double? FullScale { get; init; }

    public NmrConditions Conditions { get; init; } = new();

    private static double Positive(double value, string name) =>
        double.IsFinite(value) && value > 0 ? value : throw new ArgumentOutOfRangeException(name, value, "It must be above zero.");
}
