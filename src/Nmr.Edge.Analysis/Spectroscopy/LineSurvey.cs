using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A multiplet or a lone line.</summary>
/// <param name="Direction">Of length 1. Its angle is the group's phase, to within about ten degrees.</param>
internal sealed record LineGroup(int Point, Complex Direction, double Weight);

/// <summary>A first look at a spectrum of any phase: how wide its lines are, where the strong ones lie, and which way they point.</summary>
/// <param name="Width">In points, roughly.</param>
internal sealed record LineSurvey(int Width, IReadOnlyList<LineGroup> Groups)
{
    private const int MostGroups = 40;

    /// <summary>How far either side of its tallest line a multiplet reaches.</summary>
    private const double MultipletHertz = 20;

    public static LineSurvey Of(RawSpectrum raw)
    {
        var (real, imaginary) = default(Phase).Apply(raw.Values);

        // Below this width there is only the ripple of zero-filling.
        var narrowest = Math.Clamp((int)Math.Round(raw.Oversampling), 1, real.Length / 16);
        var multiplet = MultipletHertz * raw.PointsPerHertz;
        using Curvature inPhase = new(real),
            quadrature = new(imaginary);
        var squares = real;
        List<(int Width, double Tallest, double Noise)> scales = [];
        for (var width = narrowest; width == narrowest || width <= real.Length / 32; width *= 2)
        {
            Square(inPhase.At(width), quadrature.At(width), squares);

            // A quarter of the magnitudes of complex noise are under 0.759.
            var noise = Math.Sqrt(Curvature.LowerQuartile(squares, width)) / 0.759 + 1e-150;
            scales.Add((width, Math.Sqrt(TensorPrimitives.Max<double>(squares)), noise));
        }

        // The narrowest boxes that see a good part of the tallest line, clear of the noise.
        var (tallest, clearest) = (scales.Max(scale => scale.Tallest), scales.Max(scale => scale.Tallest / scale.Noise));
        var clear = scales.Where(scale => !(scale.Tallest / scale.Noise < Math.Min(30, 0.7 * clearest))).ToList();
        var chosen = clear.FirstOrDefault(scale => scale.Tallest >= 0.4 * tallest, clear[0]);
        var groups = FindGroups(inPhase.At(chosen.Width), quadrature.At(chosen.Width), chosen.Width, chosen.Noise, multiplet);
        return new(chosen.Width, groups.ConvertAll(RightWayUp));

        // The dip of a close doublet bends more than its two tops. Wider boxes see the doublet whole, pointing the other way.
        LineGroup RightWayUp(LineGroup group) =>
            Bend(group.Point, 3 * chosen.Width) is var whole
            && (whole / group.Direction).Real < -Math.Max(0.7 * whole.Magnitude, 0.3 * Bend(group.Point, chosen.Width).Magnitude)
                ? group with { Direction = -group.Direction }
                : group;

        Complex Bend(int point, int width) => new(inPhase.At(point, width), quadrature.At(point, width));
    }

    /// <summary>
    /// The phase turns through a line, but evenly on its two sides. So the curvature summed over a group, and weighted to its tops,
    /// points the way the group does.
    /// </summary>
    private static List<LineGroup> FindGroups(Span<double> real, Span<double> imaginary, int width, double noise, double multiplet)
    {
        var left = new double[real.Length];
        Square(real, imaginary, left);
        TensorPrimitives.Sqrt<double>(left, left);
        var tallest = TensorPrimitives.Max<double>(left);
        var reach = (int)Math.Min(Math.Max(6 * width, multiplet), real.Length);
        List<LineGroup> groups = [];
        while (
            groups.Count < MostGroups
            && TopOf(left) is var top
            && left[top] > Math.Max(5.5 * noise, 0.01 * tallest)
        )
        {
            var height = left[top];
            var (sum, total) = (Complex.Zero, 0.0);
            for (var k = Math.Max(0, top - reach); k <= Math.Min(real.Length - 1, top + reach); k++)
            {
                var share = left[k] / height;
                sum += new Complex(real[k] / height, imaginary[k] / height) * share * share;
                total += share * share * share;
                left[k] = 0;
            }

            // What is left of a neighbour's flank has no top of its own.
            var isTop =
                top > 0
                && top < real.Length - 1
                && height >= Math.Max(double.Hypot(real[top - 1], imaginary[top - 1]), double.Hypot(real[top + 1], imaginary[top + 1]));
            var weight = isTop ? sum.Magnitude / total * Math.Sqrt(height / tallest) * Math.Min(1, height / noise / 15) : 0;
            groups.Add(new LineGroup(top, Complex.FromPolarCoordinates(1, sum.Phase), weight));
        }

        groups.RemoveAll(group => group.Weight == 0);
        return groups;
    }

    /// <summary>Sizes are never negative, so their bits are in the same order, and integers are far quicker to search.</summary>
    private static int TopOf(ReadOnlySpan<double> sizes)
    {
        var bits = MemoryMarshal.Cast<double, long>(sizes);
        return bits.IndexOf(TensorPrimitives.Max(bits));
    }

    private static void Square(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, Span<double> squares)
    {
        TensorPrimitives.Multiply(real, real, squares);
        TensorPrimitives.MultiplyAdd(imaginary, imaginary, squares, squares);
    }
}
