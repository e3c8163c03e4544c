namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A spectrum to correct, and what is known to be in it besides sharp lines and a smooth baseline.</summary>
/// <param name="Intervals">Of the baseline's spline.</param>
internal sealed record BackgroundModel(RawSpectrum Raw, Bins Bins, LineSurvey Survey, int Intervals)
{
    public SuppressedSolvent? Solvent { get; private init; }

    public DeadTime? DeadTime { get; init; }

    public IReadOnlyList<BroadLine> BroadLines { get; init; } = [];

    public static BackgroundModel Of(RawSpectrum raw, SuppressedSolvent? solvent)
    {
        raw = raw with { Values = solvent?.Without.Values ?? raw.Values };
        var (points, survey) = (raw.Values.Length, LineSurvey.Of(raw));
        survey = survey with { Groups = [.. survey.Groups.Where(group => raw.HasImaginary && solvent?.Covers(group.Point) != true)] };

        // A knot for about each ppm of protons is too coarse to follow a line, and fine enough for a receiver's roll.
        var bins = new Bins(points, Math.Max(raw.Oversampling, (raw.Broadening ?? 0) * raw.PointsPerHertz));
        var intervals = (int)Math.Clamp(Math.Min(raw.Ppm[0] - raw.Ppm[^1], points / (32.0 * survey.Width)), 4, 40);
        return new(raw, bins, survey, intervals) { Solvent = solvent };
    }

    /// <summary>The shapes that are part of the baseline besides its spline.</summary>
    /// <param name="variance">Of a bin's noise.</param>
    public List<Regressor> Artefacts(Wings wings, Phase phase, double variance) =>
        [
            .. Raw.IsAliased ? [new Regressor(wings.Trough)] : (Regressor[])[],
            .. Solvent?.Remains(Bins) ?? [],
            .. DeadTime?.Errors(Bins, phase, variance) ?? [],
        ];
}
