using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Each variable's mean and, where it is autoscaled, its standard deviation.</summary>
internal sealed record Centring(double[] Mean, double[]? Scale)
{
    public static Centring Of(IReadOnlyList<double[]> rows, bool autoscale)
    {
        // Measured from the first row, so that a constant column centres to exactly zero.
        double[] mean = new double[rows[0].Length],
            difference = new double[mean.Length];
        foreach (var row in rows)
        {
            TensorPrimitives.Subtract<double>(row, rows[0], difference);
            TensorPrimitives.Add<double>(mean, difference, mean);
        }

        TensorPrimitives.MultiplyAdd<double>(mean, 1.0 / rows.Count, rows[0], mean);
        if (!autoscale)
        {
            return new Centring(mean, null);
        }

        var squares = new double[mean.Length];
        foreach (var row in rows)
        {
            TensorPrimitives.Subtract<double>(row, mean, difference);
            TensorPrimitives.MultiplyAdd<double>(difference, difference, squares, squares);
        }

        return new Centring(mean, Array.ConvertAll(squares, sum => sum > 0 ? Math.Sqrt(sum / (rows.Count - 1)) : 1));
    }

    public double[] Apply(double[] row)
    {
        var centred = new double[row.Length];
        TensorPrimitives.Subtract<double>(row, Mean, centred);
        if (Scale is not null)
        {
            TensorPrimitives.Divide<double>(centred, Scale, centred);
        }

        return centred;
    }

    public double[][] Apply(IEnumerable<double[]> rows) => [.. rows.Select(Apply)];
}
