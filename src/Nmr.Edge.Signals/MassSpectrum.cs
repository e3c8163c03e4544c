using System.Collections.ObjectModel;

namespace Nmr.Edge.Signals;

/// <summary>Intensity against m/z: one scan, a mean of scans, or a library's entry.</summary>
public sealed record MassSpectrum : Signal
{
    /// <summary>Far above any analyser's range. It keeps whole masses within an <see cref="int"/>.</summary>
    public const double HighestMass = 1e7;

    /// <param name="masses">In any order: they are stored ascending. A mass may repeat.</param>
    public MassSpectrum(ReadOnlyMemory<double> masses, ReadOnlyMemory<double> intensities)
    {
        (Masses, Intensities) = SortedPairs.Of(masses, intensities);
    }

    public ReadOnlyMemory<double> Masses { get; }

    public ReadOnlyMemory<double> Intensities { get; }

    /// <summary>Seconds from the start of the run, where it has a clock.</summary>
    public double? Time { get; init; }

    /// <summary>True where the points trace the peaks' shapes, and false where each is a peak.</summary>
    public bool IsProfile { get; init; }

    /// <summary>1 for a plain scan, and 2 or more for the fragments of a chosen ion.</summary>
    public int Level { get; init; } = 1;

    /// <summary>What a library says of the entry, such as <c>Formula</c>, <c>Authors</c> and <c>License</c>.</summary>
    public IReadOnlyDictionary<string, string> Properties { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    internal ScanEvent Event { get; init; } = ScanEvent.Unknown;

    public int Count => Masses.Length;

    /// <summary>The total ion current.</summary>
    public double Total => Sum(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The tallest point, or null if none is above zero.</summary>
    public (double Mass, double Intensity)? BasePeak
    {
        get
        {
            (double Mass, double Intensity) tallest = default;
            for (var i = 0; i < Count; i++)
            {
                tallest = Intensities.Span[i] > tallest.Intensity ? (Masses.Span[i], Intensities.Span[i]) : tallest;
            }

            return tallest.Intensity > 0 ? tallest : null;
        }
    }

    /// <summary>The whole mass that takes in m/z from 0.35 below it to 0.65 above, since hydrogen makes most ions heavy.</summary>
    public static int Nominal(double mass) => (int)Math.Floor(mass + 0.35);

    /// <summary>The intensity from one m/z up to, but without, another.</summary>
    public double Sum(double from, double to)
    {
        var masses = Masses.Span;
        var intensities = Intensities.Span;
        var sum = 0.0;
        for (var i = 0; i < masses.Length && masses[i] < to; i++)
        {
            sum += masses[i] >= from ? intensities[i] : 0;
        }

        return sum;
    }

    /// <summary>The same description over other points.</summary>
    public MassSpectrum WithPoints(ReadOnlyMemory<double> masses, ReadOnlyMemory<double> intensities) =>
        new(masses, intensities)
        {
            Name = Name,
            Unit = Unit,
            Flags = Flags,
            Time = Time,
            IsProfile = IsProfile,
            Level = Level,
            Properties = Properties,
            Event = Event,
        };

    /// <summary>One peak for each whole mass that has any points.</summary>
    public MassSpectrum ToNominal()
    {
        List<double> masses = [],
            intensities = [];
        for (var i = 0; i < Count; i++)
        {
            var mass = Nominal(Masses.Span[i]);
            if (masses.Count == 0 || masses[^1] != mass)
            {
                masses.Add(mass);
                intensities.Add(0);
            }

            intensities[^1] += Intensities.Span[i];
        }

        return WithPoints(masses.ToArray(), intensities.ToArray()) with
        {
            IsProfile = false,
        };
    }
}
