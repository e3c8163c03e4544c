using System.Numerics;
using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>What the lines put into the empty parts of a spectrum, so that a baseline does not take it for its own.</summary>
/// <remarks>Far from a line its absorption falls as 1/x², and its dispersion, which only a wrong phase lets in, as 1/x.</remarks>
internal sealed class Wings
{
    private const int MostClusters = 10;

    /// <summary>A stretch of this many line widths turns as one.</summary>
    private const double RigidWidths = 150;

    /// <param name="signal">The bins' means, less the baseline so far.</param>
    /// <param name="lines">The tallest first. A stray has a phase of its own, as what is left of a suppressed solvent does.</param>
    /// <param name="lineWidth">In bins.</param>
    /// <param name="deadTurns">
    /// Of an FID that starts at its first point, its dead time in dwells. What leaves one end of its spectrum comes back at the other,
    /// which makes a cotangent of 1/x. Null where a digital filter cuts the wings off.
    /// </param>
    public Wings(double[] signal, bool[] free, IReadOnlyList<(int Bin, bool IsStray)> lines, double lineWidth, double? deadTurns)
    {
        var count = signal.Length;
        (Dispersion, Reach, Absorption, Trough) = (new double[count], new double[count], new double[count], new double[count]);
        Tilt = new double[count];
        var (hyperbola, magnitude, square, trough) = Kernels(count, deadTurns);
        var clusters = Clusters(free)
            .Select(bins => (Bins: bins, Area: TensorPrimitives.SumOfMagnitudes<double>(signal.AsSpan(bins))))
            .OrderByDescending(cluster => cluster.Area)
            .ToList();
        foreach (var (rank, (bins, area)) in clusters.Index())
        {
            // The flank of a tall line may point anywhere, so only a cluster's tallest is asked.
            if (lines.FirstOrDefault(line => line.Bin >= bins.Start.Value && line.Bin < bins.End.Value) is (var bin, true))
            {
                Strays.Add([.. hyperbola[(count - 1 - bin)..^bin].Select(value => area * value)]);
            }

            Spread(bins, hyperbola, Dispersion, value => value);
            Spread(bins, magnitude, Reach, Math.Abs);
            Spread(bins, trough, Trough, value => value);
            var (length, pieces) = (
                bins.End.Value - bins.Start.Value,
                Math.Max(1, (int)((bins.End.Value - bins.Start.Value) / (RigidWidths * lineWidth)))
            );
            foreach (var piece in Enumerable.Range(bins.Start.Value, length).Chunk((length + pieces - 1) / pieces))
            {
                var centre = piece.Sum(at => at * Math.Abs(signal[at])) / (piece.Sum(at => Math.Abs(signal[at])) + 1e-300);
                Spread(piece[0]..(piece[^1] + 1), hyperbola, Tilt, value => value * Phase.Position(centre + 0.5, count));
            }

            var hasShape = rank < MostClusters && area > 0.01 * clusters[0].Area;
            var shape = hasShape ? new double[count] : Absorption;
            Spread(bins, square, shape, Math.Abs);
            if (hasShape)
            {
                Shapes.Add(shape);
                TensorPrimitives.Add(Absorption, shape, Absorption);
            }
        }

        TensorPrimitives.MultiplyAdd(Trough, -1 / Math.PI, Tilt, Tilt);

        void Spread(Range bins, double[] kernel, double[] sum, Func<double, double> strength)
        {
            for (var at = bins.Start.Value; at < bins.End.Value; at++)
            {
                TensorPrimitives.MultiplyAdd(kernel.AsSpan(count - 1 - at, count), strength(signal[at]), sum, sum);
            }
        }
    }

    /// <summary>The wings of each strong cluster, for lines with a half-width of one bin.</summary>
    public List<double[]> Shapes { get; } = [];

    /// <summary>The dispersion of each cluster whose tallest line has a phase of its own, for a turn of one radian.</summary>
    public List<double[]> Strays { get; } = [];

    /// <summary>The imaginary part that the lines imply. Unlike the measured one it has no noise to be mistaken for information.</summary>
    public double[] Dispersion { get; }

    /// <summary>The dispersion times the position, which is what a first-order phase lets in.</summary>
    /// <remarks>A turn within a narrow cluster only mimics its wings, so what the data seem to say of that is the model's error.</remarks>
    public double[] Tilt { get; }

    /// <summary>The dispersion if no line cancelled another: how strongly the lines reach each bin.</summary>
    public double[] Reach { get; }

    /// <summary>The wings that the lines would have if all were Lorentzians with a half-width of one bin.</summary>
    public double[] Absorption { get; }

    /// <summary>The shape that a dead time of less than a point gives the baseline.</summary>
    public double[] Trough { get; }

    /// <summary>By the distance from a line, which is π across the spectrum. The line is in the middle of each.</summary>
    private static (double[] Hyperbola, double[] Magnitude, double[] Square, double[] Trough) Kernels(int count, double? deadTurns)
    {
        var (size, centre, turn) = (2 * count - 1, count - 1, 2 * Math.Max(deadTurns ?? 0, 1e-6));
        var (hyperbola, magnitude, square, trough) = (new double[size], new double[size], new double[size], new double[size]);
        trough[centre] = 1.0 / count;
        var (step, lateStep) = (Complex.FromPolarCoordinates(1, Math.PI / count), Complex.FromPolarCoordinates(1, turn * Math.PI / count));
        var (angle, late) = (step, lateStep);
        for (var x = 1; x < count; x++, angle *= step, late *= lateStep)
        {
            var (before, after) = (centre - x, centre + x);
            var inverse = deadTurns is null ? 1 / (Math.PI * x) : 1 / (count * angle.Imaginary);
            hyperbola[after] = -(hyperbola[before] = deadTurns is null ? inverse : late.Real * angle.Real * inverse);
            magnitude[after] = magnitude[before] = inverse;
            square[after] = square[before] = Math.PI * inverse * inverse;
            trough[after] = trough[before] = deadTurns is null ? 1.0 / count : late.Imaginary / turn * angle.Real * inverse;
        }

        return (hyperbola, magnitude, square, trough);
    }

    /// <summary>The runs of bins that hold signal, but for the bent ends.</summary>
    private static IEnumerable<Range> Clusters(bool[] free)
    {
        var margin = free.Length / 40 + 1;
        for (var start = margin; start < free.Length - margin; start++)
        {
            var end = start;
            while (end < free.Length - margin && !free[end])
            {
                end++;
            }

            if (end > start)
            {
                yield return start..end;
                start = end;
            }
        }
    }
}
