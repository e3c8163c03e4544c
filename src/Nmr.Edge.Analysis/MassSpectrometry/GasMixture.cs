using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A gas that a mixture may hold.</summary>
/// <param name="Pattern">Its intensity at each whole mass, on any scale.</param>
/// <param name="Sensitivity">Its base peak for a unit of partial pressure, on a scale that the gases share.</param>
public sealed record GasComponent(string Name, IReadOnlyDictionary<int, double> Pattern, double Sensitivity);

/// <param name="Shares">Of each gas, in percent of their sum. Empty if there is no signal.</param>
/// <param name="Total">The sum of the peaks.</param>
/// <param name="Misfit">The share of the signal that the gases do not explain, in the worst spectrum.</param>
/// <param name="WorstMass">Where most of that is.</param>
/// <param name="Unsteadiness">The range of the spectra's totals, as a share of their mean.</param>
public sealed record MixtureFit(IReadOnlyList<Quantity> Shares, Quantity Total, double Misfit, int WorstMass, double Unsteadiness)
{
    /// <summary>The masses of the patterns that the scans did not visit. They were left out of the fit.</summary>
    internal IReadOnlyList<int> Unvisited { get; init; } = [];

    /// <summary>Whether too little is left without them to tell the gases apart, so that there are no shares.</summary>
    internal bool IsUndetermined { get; init; }
}

/// <summary>A gas's composition from its spectra, by least squares on the cracking patterns of its components.</summary>
public sealed class GasMixture
{
    /// <summary>Ion counting gives a peak a variance in proportion to its size, down to this share of the tallest.</summary>
    private const double NoiseFloor = 0.002;

    private readonly int[] _masses;
    private readonly Matrix<double> _patterns;

    /// <exception cref="MassAnalysisException">The patterns cannot be told apart.</exception>
    public GasMixture(IReadOnlyList<GasComponent> gases)
    {
        _masses = [.. gases.SelectMany(gas => gas.Pattern.Keys).Distinct().Order()];
        _patterns = Matrix<double>.Build.Dense(_masses.Length, gases.Count, (row, gas) =>
            gases[gas].Sensitivity * gases[gas].Pattern.GetValueOrDefault(_masses[row]) / gases[gas].Pattern.Values.Max()
        );
        if (!TellApart(_patterns))
        {
            throw new MassAnalysisException(
                "the patterns cannot tell these gases apart. Give each a mass at which it differs from the others."
            );
        }
    }

    private GasMixture(int[] masses, Matrix<double> patterns) => (_masses, _patterns) = (masses, patterns);

    /// <summary>Fits each spectrum by itself. The uncertainty comes from the residuals and, with three or more, from their scatter.</summary>
    /// <remarks>A mass that a scan of selected ions did not visit is left out, and not taken for zero.</remarks>
    public MixtureFit Fit(IReadOnlyList<MassSpectrum> spectra, string unit)
    {
        // The fullest kind of scan is used, where a run has several.
        var kinds = ScanSeries.WithEvents(spectra).GroupBy(spectrum => spectrum.Event).Select(same => same.ToList());
        var scans = kinds.MaxBy(same => (_masses.Count(same[0].Event.Visits), same.Count)) ?? [];
        int[] visited =
        [
            .. _masses.Where(mass => scans.TrueForAll(scan => scan.Event.Visits(mass) || scan.Sum(mass - 0.35, mass + 0.65) != 0)),
        ];
        if (visited.Length == _masses.Length)
        {
            return FitAll(scans, unit);
        }

        var patterns = Matrix<double>.Build.Dense(Math.Max(1, visited.Length), _patterns.ColumnCount, (row, gas) =>
            visited.Length == 0 ? 0 : _patterns[Array.IndexOf(_masses, visited[row]), gas]
        );
        var fit = TellApart(patterns)
            ? new GasMixture(visited, patterns).FitAll(scans, unit)
            : new MixtureFit([], Mean(scans.ConvertAll(scan => scan.Total), unit), 1, 0, 0) { IsUndetermined = true };
        return fit with { Unvisited = [.. _masses.Except(visited)] };
    }

    private static bool TellApart(Matrix<double> patterns) =>
        patterns.RowCount >= patterns.ColumnCount
        && patterns.ColumnNorms(2).Minimum() > 0
        && patterns.NormalizeColumns(2).ConditionNumber() < 1e4;

    private MixtureFit FitAll(IReadOnlyList<MassSpectrum> spectra, string unit)
    {
        var nominal = spectra.Select(spectrum => Centroids.Of(spectrum).ToNominal()).ToList();
        var totals = nominal.ConvertAll(spectrum => spectrum.Total);
        var total = Mean(totals, unit);
        var fits = nominal.Select(Solve).OfType<Solution>().ToList();
        if (fits.Count < nominal.Count)
        {
            return new MixtureFit([], total, 1, 0, 0);
        }

        var worst = fits.MaxBy(fit => fit.Misfit)!;
        var freedom = _masses.Length - _patterns.ColumnCount;
        return new MixtureFit(
            [.. Enumerable.Range(0, _patterns.ColumnCount).Select(Share)],
            total,
            worst.Misfit,
            worst.WorstMass,
            (totals.Max() - totals.Min()) / total.Value
        );

        // A few spectra can agree by luck, so their scatter counts only where it is more than the residuals lead one to expect.
        Quantity Share(int gas)
        {
            var repeated = Mean([.. fits.Select(fit => fit.Shares[gas])], "%");
            var expected = fits.Average(fit => fit.Doubts[gas]) / Math.Sqrt(fits.Count);
            return fits.Count >= 3
                ? Interval(repeated.Value, Math.Max(repeated.U, expected), fits.Count - 1, "%")
                : Interval(repeated.Value, expected, freedom, "%");
        }
    }

    private static Quantity Mean(List<double> values, string unit)
    {
        var repeats = new Replicates("", values);
        return Interval(repeats.Mean, repeats.Deviation / Math.Sqrt(values.Count) ?? double.NaN, values.Count - 1, unit);
    }

    private static Quantity Interval(double value, double u, int freedom, string unit) =>
        freedom > 0 ? Coverage.Interval(value, u, freedom, unit) : new(value, double.NaN, double.NaN, unit);

    private Solution? Solve(MassSpectrum spectrum)
    {
        var peaks = spectrum
            .Masses.ToArray()
            .Zip(spectrum.Intensities.ToArray(), (mass, intensity) => ((int)mass, intensity))
            .ToDictionary();
        var tallest = _masses.Max(peaks.GetValueOrDefault);
        if (!(tallest > 0))
        {
            return null;
        }

        var measured = Vector<double>.Build.Dense([.. _masses.Select(mass => peaks.GetValueOrDefault(mass) / tallest)]);
        var weights = measured.Map(peak => 1 / Math.Sqrt(Math.Max(0, peak) + NoiseFloor));
        var design = _patterns.MapIndexed((row, _, value) => value * weights[row]);
        var inverse = design.TransposeThisAndMultiply(design).Inverse();
        var pressures = inverse * design.TransposeThisAndMultiply(measured.PointwiseMultiply(weights));
        var (sum, residuals) = (pressures.Sum(), measured - _patterns * pressures);
        var variance = Math.Pow(residuals.PointwiseMultiply(weights).L2Norm(), 2) / Math.Max(1, _masses.Length - pressures.Count);
        var unexplained = _masses
            .Select((mass, row) => (Mass: mass, Size: Math.Abs(residuals[row]) * tallest))
            .Concat(peaks.ExceptBy(_masses, peak => peak.Key).Select(peak => (Mass: peak.Key, Size: Math.Abs(peak.Value))))
            .ToList();
        return sum > 0
            ? new Solution(
                [.. pressures.Select(pressure => 100 * pressure / sum)],
                [.. pressures.Select(Doubt)],
                unexplained.Sum(peak => peak.Size) / peaks.Values.Sum(Math.Abs),
                unexplained.MaxBy(peak => peak.Size).Mass
            )
            : null;

        double Doubt(double pressure, int gas)
        {
            var slopes = Vector<double>.Build.Dense(pressures.Count, other => 100 * ((other == gas ? 1 : 0) - pressure / sum) / sum);
            return Math.Sqrt(variance * slopes.DotProduct(inverse * slopes));
        }
    }

    private sealed record Solution(double[] Shares, double[] Doubts, double Misfit, int WorstMass);
}
