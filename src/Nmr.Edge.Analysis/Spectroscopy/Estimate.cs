using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A number from a spectrum, with how it responds to every point. Sums and ratios of these keep their correlations.</summary>
/// <param name="PerShift">How it responds to a move of the axis.</param>
/// <param name="Inflation">By how much a model's misfit widens its uncertainty.</param>
internal sealed record Estimate(double Value, double[] Weights, double PerShift, double Inflation = 1)
{
    /// <summary>It comes from fitted lines, and not from a sum of points.</summary>
    public bool IsFitted { get; init; }

    /// <summary>How far a fitted line's wrong shape may put it off. Unlike noise, that does not average out.</summary>
    public double ShapeDoubt { get; init; }

    /// <summary>Each point stands for the stretch halfway to its neighbours, and counts as far as that lies in the range.</summary>
    public static Estimate Integral(Spectrum spectrum, ShiftRange range)
    {
        var ppm = spectrum.Ppm.Span;
        var weights = new double[ppm.Length];
        var (start, length) = range.PointsOf(ppm).GetOffsetAndLength(ppm.Length);
        for (var k = Math.Max(0, start - 1); k < Math.Min(ppm.Length, start + length + 1); k++)
        {
            var (above, below) = (
                k > 0 ? ppm[k - 1] - ppm[k] : ppm[0] - ppm[1],
                k + 1 < ppm.Length ? ppm[k] - ppm[k + 1] : ppm[k - 1] - ppm[k]
            );

            // A much longer step is a stretch that was cut out.
            (above, below) = (above > 3 * below ? below : above, below > 3 * above ? above : below);
            weights[k] = Math.Max(0, Math.Min(range.High, ppm[k] + above / 2) - Math.Max(range.Low, ppm[k] - below / 2));
        }

        var (first, last) = (weights.AsSpan().IndexOfAnyExcept(0), weights.AsSpan().LastIndexOfAnyExcept(0));
        var values = spectrum.Real.Span;
        return new Estimate(TensorPrimitives.Dot(weights, values), weights, first < 0 ? 0 : values[last] - values[first]);
    }

    /// <summary>The integral, less that of the straight line through the means of a stretch on each side.</summary>
    public static Estimate AboveFlanks(Spectrum spectrum, ShiftRange range, double flanks)
    {
        var (inside, whole) = (Integral(spectrum, range), Integral(spectrum, new ShiftRange(range.Low - flanks, range.High + flanks)));
        var ratio = (range.High - range.Low) / (2 * flanks);
        return inside.Combine((1 + ratio) * inside.Value - ratio * whole.Value, 1 + ratio, whole, -ratio);
    }

    public Estimate Plus(Estimate other) => Combine(Value + other.Value, 1, other, 1);

    public Estimate Over(Estimate whole, double scale) =>
        Combine(scale * Value / whole.Value, scale / whole.Value, whole, -scale * Value / whole.Value / whole.Value);

    private Estimate Combine(double value, double byThis, Estimate other, double byOther)
    {
        var weights = new double[Weights.Length];
        TensorPrimitives.Multiply(Weights, byThis, weights);
        TensorPrimitives.MultiplyAdd(other.Weights, byOther, weights, weights);
        return new Estimate(value, weights, byThis * PerShift + byOther * other.PerShift, Math.Max(Inflation, other.Inflation))
        {
            IsFitted = IsFitted || other.IsFitted,
            ShapeDoubt = Math.Abs(byThis * ShapeDoubt) + Math.Abs(byOther * other.ShapeDoubt),
        };
    }
}

/// <summary>
/// All that is in doubt about a processed spectrum: its noise, what that did to its phase, baseline and axis, and rival readings.
/// </summary>
internal sealed record SpectrumDoubt(Background Background)
{
    /// <summary>A rival is no more exact than the reading that was chosen, so the interval reaches a little beyond it.</summary>
    private const double BeyondRival = 1.25;

    /// <summary>See <see cref="Background.WhiteVariance"/>.</summary>
    public double WhiteVariance { get; init; }

    public double ShiftDoubt { get; init; }

    /// <summary>What each rival's spectrum has more than this one.</summary>
    public IReadOnlyList<(string Name, double[] Difference)> Rivals { get; init; } = [];

    /// <summary>What is in doubt of the two parts of a suppressed solvent's line, whose phase is its own.</summary>
    public double[][] Solvent { get; init; } = [];

    public Quantity Of(Estimate estimate, string unit)
    {
        var variance = Background.VarianceOf(estimate.Weights) ?? WhiteVariance * TensorPrimitives.SumOfSquares<double>(estimate.Weights);
        var u = double.Hypot(estimate.Inflation * Math.Sqrt(variance), estimate.PerShift * ShiftDoubt);
        var u95 = u * StudentT.Coverage95(Math.Min(1e6, Math.Floor(Background.DegreesOfFreedom)));

        // A window keeps the sums but broadens the lines, so it is no rival of a fit. Ringing shows in a fit's residuals.
        var others = Rivals.Where(rival => !estimate.IsFitted || rival.Name != Correction.CutDoubt);

        // Noise alone parts two readings by about u, and that is in the interval already.
        var rivals = others.GroupBy(
            rival => rival.Name,
            rival => TensorPrimitives.Dot<double>(estimate.Weights, rival.Difference),
            (name, moves) => new Doubt(name, BeyondRival * Math.Sqrt(Math.Max(0, moves.Max(move => move * move) - u * u)))
        );
        var solvent = Solvent.Select(part => new Doubt(Correction.SolventDoubt, TensorPrimitives.Dot<double>(estimate.Weights, part)));
        return new Quantity(estimate.Value, u, u95, unit).Widen([
            .. rivals,
            .. solvent,
            new Doubt("shape of the lines", estimate.ShapeDoubt),
        ]);
    }
}
