using System.Numerics;
using System.Numerics.Tensors;
using Nmr.Edge.Numerics.Wavelets;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Menezes' three filters on the decimated transform. None touches the approximation.</summary>
internal static class PublishedFilters
{
    /// <summary>Lines are fitted this many points at a time, which keeps the cost in step with the length.</summary>
    private const int SegmentPoints = 2048;

    public static double[] Apply(ReadOnlySpan<double> values, double sigma, DenoiseOptions options)
    {
        var wavelet = Wavelet.ByName[options.Wavelet ?? "meyer"];
        var levels = Math.Min(
            options.Levels ?? (options.Method == DenoiseMethod.Sure ? 1 : 6),
            BitOperations.Log2((uint)values.Length) - 1
        );
        var coefficients = Mirrored(options.Method == DenoiseMethod.Fit ? LessLorentzians(values, sigma) : values, 1 << levels);
        wavelet.Forward(coefficients, levels);

        // Only what the threshold takes away is transformed back, so a bad fit can move no coefficient by more than the threshold.
        coefficients.AsSpan(0, coefficients.Length >> levels).Clear();
        for (var level = 1; level <= levels; level++)
        {
            var details = coefficients.AsSpan(coefficients.Length >> level, coefficients.Length >> level);
            var threshold = options.Method == DenoiseMethod.Sure ? SureThreshold(details, sigma) : sigma;
            foreach (ref var detail in details)
            {
                detail = options.Hard == true && Math.Abs(detail) > threshold ? 0 : Math.Clamp(detail, -threshold, threshold);
            }
        }

        wavelet.Inverse(coefficients, levels);
        var filtered = new double[values.Length];
        TensorPrimitives.Subtract(values, coefficients.AsSpan(0, values.Length), filtered);
        return filtered;
    }

    /// <summary>Minimises Stein's unbiased estimate of the risk, up to the universal threshold σ√(2 ln n).</summary>
    internal static double SureThreshold(ReadOnlySpan<double> details, double sigma)
    {
        var squares = new double[details.Length];
        TensorPrimitives.Divide(details, sigma, squares);
        TensorPrimitives.Multiply<double>(squares, squares, squares);
        Array.Sort(squares);
        var (best, leastRisk, below) = (0.0, 0.0, 0.0);
        for (var i = 0; i < squares.Length && squares[i] <= 2 * Math.Log(squares.Length); i++)
        {
            below += squares[i];
            if (below + (squares.Length - 1 - i) * squares[i] - 2 * (i + 1) is var risk && risk < leastRisk)
            {
                (best, leastRisk) = (squares[i], risk);
            }
        }

        return sigma * Math.Sqrt(best);
    }

    private static double[] LessLorentzians(ReadOnlySpan<double> values, double sigma)
    {
        var rest = new double[values.Length];
        var segments = (values.Length + SegmentPoints - 1) / SegmentPoints;
        for (long segment = 0; segment < segments; segment++)
        {
            var points = (int)(segment * values.Length / segments)..(int)((segment + 1) * values.Length / segments);
            var data = values[points].ToArray();
            TensorPrimitives.Divide(data, sigma, data);
            var model = new LineModel(data.Length, mixed: false);
            model.Evaluate([.. LineSearch.Run(model, data, whiteVariance: 1, lines: null, thorough: false).Parameters], data, []);
            TensorPrimitives.MultiplyAdd(data, -sigma, values[points], rest.AsSpan(points));
        }

        return rest;
    }

    /// <summary>Lengthens the values to a multiple of the block by their mirror image.</summary>
    private static double[] Mirrored(ReadOnlySpan<double> values, int block)
    {
        var longer = new double[(values.Length + block - 1) / block * block];
        values.CopyTo(longer);
        for (var i = values.Length; i < longer.Length; i++)
        {
            longer[i] = values[2 * values.Length - 1 - i];
        }

        return longer;
    }
}
