namespace Nmr.Edge.Signals;

/// <summary>A peak as another data system integrated it. Times are in seconds.</summary>
/// <param name="Area">In the signal's unit times seconds.</param>
/// <param name="BaselineFrom">With <paramref name="BaselineTo"/>, the two points of its straight baseline.</param>
public sealed record StoredPeak(
    double Time,
    double Start,
    double End,
    double Area,
    (double Time, double Value) BaselineFrom,
    (double Time, double Value) BaselineTo
);

/// <summary>A detector's signal against time.</summary>
public sealed record Chromatogram : Signal
{
    /// <param name="times">Seconds, in any order: they are stored ascending.</param>
    public Chromatogram(ReadOnlyMemory<double> times, ReadOnlyMemory<double> intensities)
    {
        (Times, Intensities) = SortedPairs.Of(times, intensities);
    }

    public ReadOnlyMemory<double> Times { get; }

    public ReadOnlyMemory<double> Intensities { get; }

    /// <summary>The peak table that came with it.</summary>
    public IReadOnlyList<StoredPeak> StoredPeaks { get; init; } = [];

    /// <summary>
    /// The scans that it was summed from, in order of time, and the masses. One ion of them can saturate unseen in the sum.
    /// </summary>
    internal (IReadOnlyList<MassSpectrum> Scans, MassWindow Masses)? Source { get; init; }

    public int Count => Times.Length;
}
