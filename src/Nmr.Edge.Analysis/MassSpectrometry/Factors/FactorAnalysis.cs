using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Pure spectra from the spectra of mixtures, by Malinowski's key set: each component needs a mass nearly its own.</summary>
public static class FactorAnalysis
{
    public const int MostComponents = 20;

    /// <summary>More than this are not chosen unasked: so long a stretch is better taken in parts.</summary>
    private const int MostInStretch = 6;
    private const int LargestDecomposition = 700;

    /// <summary>Separates mixtures of the same components in different proportions. The components come in order of key mass.</summary>
    /// <exception cref="MassAnalysisException">The data cannot hold that many components.</exception>
    public static FactorResult OfMixtures(IReadOnlyList<MassSpectrum> mixtures, FactorOptions options)
    {
        var map = MassMap.Of(mixtures);
        var result = Separate(
            map,
            [.. map.Masses.Select(_ => 1.0)],
            options with
            {
                KeyThreshold = options.KeyThreshold ?? 0.005,
            },
            faintest: 0
        );
        return result with { Components = [.. result.Components.OrderBy(component => component.PureMass)] };
    }

    /// <summary>Separates what elutes between two times. The components come in order of elution.</summary>
    /// <param name="subtractBackground">Take away the quietest scans nearby. Otherwise air and bleed make a component of their own.</param>
    /// <remarks>An ion current's variance grows with its size, so each mass is divided by the root of its own. That evens out the noise, as the indicator assumes.</remarks>
    /// <exception cref="MassAnalysisException">The stretch cannot hold that many components.</exception>
    public static FactorResult OfStretch(MassRun run, double from, double to, FactorOptions options, bool subtractBackground = true)
    {
        var scans = run.Between(from, to);
        var nearby = run.Between(from - (to - from), to + (to - from));
        List<MassSpectrum> quiet = subtractBackground
            ? [.. nearby.Where(scan => scan.Count > 0).OrderBy(scan => scan.Total).Take(Math.Max(1, nearby.Count / 6))]
            : [];

        // With no peak standing over them, the quietest scans are as much sample as the rest.
        quiet.RemoveAll(scan => scan.Total > 0.8 * scans.Max(each => each.Total) || scan.Total > 2 * quiet[0].Total);
        var all = MassMap.Of([.. scans, .. quiet]);
        var (rows, background) = (all.Intensities[..scans.Count], all.Intensities[scans.Count..]);
        double[] means = [.. all.Masses.Select((_, mass) => Math.Abs(rows.Average(row => row[mass])))];
        double[] levels = [.. all.Masses.Select((_, mass) => background.Length == 0 ? 0 : background.Average(row => row[mass]))];
        var map = new MassMap(
            all.Times[..scans.Count],
            all.Masses,
            [.. rows.Select(row => row.Zip(levels, (value, level) => value - level).ToArray())]
        );
        var floor = 0.03 * means.DefaultIfEmpty().Max();
        double[] weights = [.. means.Select(mean => floor > 0 ? Math.Sqrt(floor / (mean + floor)) : 1)];
        options = options with { KeyThreshold = options.KeyThreshold ?? 0.05 };

        // Only spectra without negative peaks can be told to be alike, so the count is settled on those.
        var result = Separate(
            map,
            weights,
            options with
            {
                NonNegative = options.NonNegative || options.Components is null,
            },
            faintest: 0.04
        );
        var atLimit = result.Flags.Where(flag => flag == MassFlags.CountAtLimit).ToList();
        while (
            options.Components is null
            && result.Components.SelectMany((one, i) => result.Components.Take(i).Where(other => AreOneCompound(one, other))).Any()
        )
        {
            result = Separate(map, weights, options with { Components = result.Components.Count - 1, NonNegative = true }, faintest: 0);
        }

        if (options is { Components: null, NonNegative: false })
        {
            result = Separate(map, weights, options with { Components = result.Components.Count }, faintest: 0);
        }

        return result with
        {
            Flags = [.. result.Flags.Union(atLimit)],
            Components =
            [
                .. result.Components.OrderBy(component => Array.IndexOf(component.Concentrations, component.Concentrations.Max())),
            ],
        };
    }

    /// <summary>A scan takes time, so a compound's light and heavy ions peak a part of a scan apart, and can pass for two components.</summary>
    private static bool AreOneCompound(FactorComponent one, FactorComponent other)
    {
        return Math.Abs(Centre(one) - Centre(other)) < 1 && TensorPrimitives.CosineSimilarity<double>(one.Spectrum, other.Spectrum) > 0.6;

        static double Centre(FactorComponent component)
        {
            double[] weights = [.. component.Concentrations.Select(amount => Math.Pow(Math.Max(0, amount), 2))];
            return weights.Select((weight, scan) => weight * scan).Sum() / weights.Sum();
        }
    }

    /// <param name="faintest">Factors under this share of the first are not counted: the tilt of a scan across a peak makes such ones.</param>
    private static FactorResult Separate(MassMap map, double[] weights, FactorOptions options, double faintest)
    {
        var (masses, mixtures) = (map.Masses.Length, map.Times.Length);
        var scale = map.Intensities.SelectMany(row => row).Select(Math.Abs).DefaultIfEmpty().Max();
        if (Math.Min(masses, mixtures) is < 2 or > LargestDecomposition || scale < 1e-100)
        {
            throw new MassAnalysisException(
                Math.Min(masses, mixtures) > LargestDecomposition
                    ? $"there are {mixtures} spectra of {masses} masses, and one of the two must be {LargestDecomposition} or fewer. Take a part with --time."
                    : $"factor analysis needs two spectra or more with signal at two masses or more, and there are {mixtures} of {(scale < 1e-100 ? 0 : masses)}."
            );
        }

        var data = Matrix<double>.Build.Dense(masses, mixtures, (mass, mixture) => map.Intensities[mixture][mass] * weights[mass] / scale);
        var factors = new AbstractFactors(data);
        double[] strengths = [.. data.RowNorms(2).Select((norm, mass) => norm / weights[mass])];
        var threshold = Math.Max(1e-9, options.KeyThreshold ?? 0) * strengths.Max();
        int[] eligible = [.. Enumerable.Range(0, masses).Where(mass => strengths[mass] >= threshold)];
        var most = Math.Min(Math.Min(factors.Rank, MostComponents), eligible.Length);
        var count = options.Components
            ?? Math.Min(
                Math.Min(faintest > 0 ? Math.Min(most, MostInStretch) : most, factors.CountAbove(faintest)),
                factors.Levels.MinBy(level => level.Indicator)!.Components
            );
        if (count < 1 || count > most)
        {
            throw new MassAnalysisException($"these data can hold from 1 to {most} components, not {count}.");
        }

        var abstracts = factors.Spectra(count);
        var keys = KeyRows(abstracts, eligible);
        if (keys.Count < count)
        {
            return options.Components is null
                ? Separate(map, weights, options with { Components = keys.Count }, faintest)
                : throw new MassAnalysisException(
                    $"the strong masses tell only {keys.Count} components apart. Ask for fewer, or lower --key-threshold."
                );
        }

        var spectra = abstracts * Matrix<double>.Build.DenseOfRowVectors(keys.Select(abstracts.Row)).Inverse();
        var amounts = spectra.QR().Solve(data).Transpose();
        if (options.NonNegative)
        {
            NonNegativeRefinement.Refine(data, spectra, amounts);
        }

        var residual = (data - spectra.TransposeAndMultiply(amounts)).MapIndexed((mass, _, value) => value / weights[mass]).FrobeniusNorm();
        List<FactorComponent> components = [.. keys.Select(Component)];
        List<Flag> flags = [];
        if (components.Any(component => component.Spectrum.Min() < -5))
        {
            flags.Add(MassFlags.NegativePeaks);
        }

        if (options.Components is null && (count == factors.Levels.Count || (faintest > 0 && count == MostInStretch)))
        {
            flags.Add(MassFlags.CountAtLimit);
        }

        var levels = factors
            .Levels.Take(Math.Max(10, count + 2))
            .Select(level => new FactorLevel(
                level.Components,
                level.Eigenvalue * scale * scale,
                level.RealError * scale,
                level.Indicator * scale
            ));
        return new FactorResult(
            map.Masses,
            map.Times,
            components,
            [.. levels],
            scale * residual / Math.Sqrt((double)masses * mixtures),
            flags
        );

        FactorComponent Component(int key, int k)
        {
            double[] spectrum = [.. spectra.Column(k).Select((value, mass) => value / weights[mass])];
            var tallest = spectrum.Max() > 0 ? spectrum.Max() : 1;
            return new(
                map.Masses[key],
                [.. spectrum.Select(value => Math.Abs(value) < 1e-12 * tallest ? 0 : value / tallest * 100)],
                [.. amounts.Column(k).Select(value => value * scale * tallest / 100)]
            );
        }
    }

    /// <summary>The row least like the mean spectrum, then each that adds most to the determinant of the rows so far.</summary>
    private static List<int> KeyRows(Matrix<double> abstracts, int[] eligible)
    {
        var unit = abstracts.NormalizeRows(2);
        var norms = abstracts.RowNorms(2);
        eligible = [.. eligible.Where(row => norms[row] > 1e-12)];

        // With one component every row is as pure as the next, and the strongest is the one to quote.
        List<int> keys =
        [
            abstracts.ColumnCount == 1
                ? eligible.MaxBy(row => norms[row])
                : eligible.MinBy(row => Math.Round(Math.Abs(unit[row, 0]), 9) - 1e-10 * norms[row] / norms.Maximum()),
        ];
        while (keys.Count < abstracts.ColumnCount)
        {
            var size = keys.Count + 1;
            var (best, volume) = eligible
                .Select(row =>
                    (
                        Row: row,
                        Volume: Math.Abs(
                            Matrix<double>.Build.Dense(size, size, (i, j) => unit[i < keys.Count ? keys[i] : row, j]).Determinant()
                        )
                    )
                )
                .MaxBy(trial => (Math.Round(trial.Volume, 9), norms[trial.Row]));
            if (volume <= 1e-9)
            {
                break;
            }

            keys.Add(best);
        }

        return keys;
    }
}
