namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A spectrum to correct, and what is known to be in it besides sharp lines and a smooth baseline.</summary>
/// <param name="Intervals">Of the baseline's spline.</param>
internal sealed record BackgroundModel(RawSpectrum Raw, Bins Bins, LineSurvey Survey, int Intervals)
{
    public SuppressedSolvent? Solvent { get; private init; }

    /// <summary>How far off each of the FID's first points may be, in the spectrum's scale. Empty where they are taken as right.</summary>
    public double[] StartDoubts { get; init; } = [];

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
            .. StartDoubts.SelectMany((doubt, point) => Waves(phase.First - 360 * point, variance / (doubt * doubt + 1e-300))),
        ];

    /// <summary>What an error in one point of the FID does to the real spectrum: a wave, which the empty parts show.</summary>
    private Regressor[] Waves(double degrees, double precision)
    {
        var (cosine, sine) = (new double[Bins.Count], new double[Bins.Count]);
        var wave = new Phase(0, degrees);
        var (turn, step) = (wave.At(Bins.Position(0)), wave.At(Bins.Position(1) - Bins.Position(0)));
        for (var bin = 0; bin < Bins.Count; bin++, turn *= step)
        {
            (cosine[bin], sine[bin]) = (turn.Real, turn.Imaginary);
        }

        return [new(cosine, 0, precision), new(sine, 0, precision)];
    }
}
