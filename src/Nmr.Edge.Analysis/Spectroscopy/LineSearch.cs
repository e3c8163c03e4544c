using System.Numerics.Tensors;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Fits lines with no starting values: one is added where the fit is worst, for as long as that pays.</summary>
internal static class LineSearch
{
    public const int FewestPoints = 12;

    /// <summary>
    /// No real line has exactly the model's shape, so a misfit under this share of the tallest point earns no further line.
    /// </summary>
    private const double ShapeError = 0.01;

    /// <param name="whiteVariance">Of the noise; see <see cref="Background.WhiteVariance"/>.</param>
    /// <param name="lines">How many there are, if that is known.</param>
    /// <param name="thorough">Whether each count of lines is fitted to the end from two starts, or only roughly from one.</param>
    public static CurveSolution Run(LineModel model, double[] data, double whiteVariance, int? lines, bool thorough)
    {
        var level = data.Order().ElementAt(data.Length / 10);
        var best = model.Fit(data, [level, 0], iterations: 0, 0);
        var (residuals, tallest) = (new double[data.Length], TensorPrimitives.Max<double>(data) - level);
        var most = Math.Min(lines ?? AreaRegion.MostLines, (data.Length - 4) / model.PerLine);
        while (model.Lines(best.Parameters) < most)
        {
            model.Evaluate([.. best.Parameters], residuals, []);
            TensorPrimitives.Subtract(data, residuals, residuals);
            var (height, centre, halfWidth) = Bump(residuals);
            if (lines is null && TensorPrimitives.MaxMagnitude<double>(residuals) is var worst && Math.Abs(worst) < ShapeError * tallest)
            {
                break;
            }

            var trial = Refit([.. best.Parameters, .. Line(height, centre, halfWidth)]);
            if (thorough && Split(model, best.Parameters, centre) is { } halves && Refit(halves) is var other && other.Rss < trial.Rss)
            {
                trial = other;
            }

            // Schwarz's criterion.
            if (lines is null && !(best.Rss - trial.Rss > model.PerLine * Math.Log(data.Length) * whiteVariance))
            {
                break;
            }

            best = trial;
        }

        return thorough ? model.Fit(data, [.. best.Parameters], iterations: 200, 1e-9) : best;

        double[] Line(double height, double centre, double halfWidth) => [.. new[] { height, centre, halfWidth, 0.2 }.Take(model.PerLine)];

        CurveSolution Refit(double[] start) => model.Fit(data, start, thorough ? 40 : 3, thorough ? 1e-5 : 1e-3);
    }

    /// <summary>The box of residuals that stands out most for its width.</summary>
    private static (double Height, double Centre, double HalfWidth) Bump(double[] residuals)
    {
        double[] sums = [.. residuals];
        (double Score, double Height, double Centre, double HalfWidth) best = (double.NegativeInfinity, 0, 0, 0);
        for (var width = 1; width <= residuals.Length / 4; width *= 2)
        {
            var boxes = sums.AsSpan(0, residuals.Length - width + 1);
            var top = TensorPrimitives.IndexOfMax<double>(boxes);
            if (boxes[top] / Math.Sqrt(width) > best.Score)
            {
                best = (boxes[top] / Math.Sqrt(width), 1.4 * boxes[top] / width, top + (width - 1) / 2.0, Math.Max(0.6, 0.4 * width));
            }

            for (var k = 0; k + width < boxes.Length; k++)
            {
                boxes[k] += boxes[k + width];
            }
        }

        return (Math.Max(best.Height, 0), best.Centre, best.HalfWidth);
    }

    /// <summary>
    /// Two merged lines are first fitted as one, and a small line beside that one does not part them. Halving the nearest line does.
    /// </summary>
    private static double[]? Split(LineModel model, IReadOnlyList<double> parameters, double near)
    {
        var lines = parameters.Skip(LineModel.BaselineParameters).Chunk(model.PerLine).ToList();
        if (lines.MaxBy(line => line[0] * LineModel.Shape((near - line[1]) / line[2], 0)) is not { } left)
        {
            return null;
        }

        double[] right = [.. left];
        (left[0], left[1], left[2]) = (0.7 * right[0], right[1] - right[2] / 2, 0.7 * right[2]);
        (right[0], right[1], right[2]) = (left[0], right[1] + right[2] / 2, left[2]);
        return [.. parameters.Take(LineModel.BaselineParameters), .. lines.SelectMany(line => line), .. right];
    }
}
