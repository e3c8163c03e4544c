using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <param name="Score">From 0 to 1: the cosine between the two spectra.</param>
/// <param name="ReverseScore">The same without the query's peaks that the entry lacks. It stays high for a compound in a mixture.</param>
public sealed record LibraryHit(MassSpectrum Entry, double Score, double ReverseScore);

/// <summary>
/// How much each peak counts in a match. The root keeps the base peak from deciding alone, and heavy ions say most about a compound.
/// </summary>
internal enum PeakWeighting
{
    /// <summary>√intensity × m/z.</summary>
    Mass,

    /// <summary>√(intensity × m/z).</summary>
    RootMass,
}

/// <summary>Reference spectra, compared at whole masses. A peak weighs √intensity × m/z.</summary>
public sealed class SpectralLibrary
{
    private readonly PeakWeighting _weighting;
    private readonly List<(MassSpectrum Entry, (int Mass, double Weight)[] Peaks)> _entries;

    public SpectralLibrary(IEnumerable<MassSpectrum> entries)
        : this(entries, PeakWeighting.Mass) { }

    internal SpectralLibrary(IEnumerable<MassSpectrum> entries, PeakWeighting weighting)
    {
        _weighting = weighting;
        _entries = [.. entries.Select(entry => (entry, Weighted(entry)))];
    }

    public int Count => _entries.Count;

    /// <param name="range">Compare only here: the masses that were scanned for the query.</param>
    /// <remarks>
    /// An entry loses nothing for the masses outside the query's scan. A few selected ions would match anything, so they get no such grace.
    /// </remarks>
    /// <returns>The best first. An entry with no peak in common is no hit.</returns>
    public IReadOnlyList<LibraryHit> Match(MassSpectrum query, int count = 10, (double From, double To)? range = null)
    {
        var (lowest, highest) = range is var (from, to)
            ? (MassSpectrum.Nominal(from), MassSpectrum.Nominal(to))
            : (int.MinValue, int.MaxValue);
        var wanted = Weighted(query).Where(peak => peak.Mass >= lowest && peak.Mass <= highest).ToDictionary();
        var querySquares = wanted.Values.Sum(weight => weight * weight);
        List<LibraryHit> hits = [];
        foreach (var (entry, peaks) in _entries)
        {
            double product = 0,
                entrySquares = 0,
                sharedSquares = 0;
            foreach (var (mass, weight) in peaks)
            {
                var other = wanted.GetValueOrDefault(mass);
                product += weight * other;
                sharedSquares += other * other;
                entrySquares += other > 0 || (mass >= lowest && mass <= highest && (query.Event.IsSelectedIons || query.Event.Visits(mass)))
                    ? weight * weight
                    : 0;
            }

            if (product > 0)
            {
                hits.Add(
                    new LibraryHit(
                        entry,
                        Math.Min(1, product / Math.Sqrt(entrySquares * querySquares)),
                        Math.Min(1, product / Math.Sqrt(entrySquares * sharedSquares))
                    )
                );
            }
        }

        return [.. hits.OrderByDescending(hit => hit.Score).Take(count)];
    }

    private (int Mass, double Weight)[] Weighted(MassSpectrum spectrum)
    {
        var nominal = MassArithmetic.Normalize(Centroids.Of(spectrum).ToNominal());
        return
        [
            .. nominal
                .Masses.ToArray()
                .Zip(nominal.Intensities.ToArray())
                .Where(peak => peak is (> 0, > 1e-9))
                .Select(
                    peak =>
                        ((int)peak.First, Math.Sqrt(peak.Second) * (_weighting == PeakWeighting.Mass ? peak.First : Math.Sqrt(peak.First)))
                ),
        ];
    }
}
