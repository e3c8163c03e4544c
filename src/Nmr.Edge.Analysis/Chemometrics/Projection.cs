namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>A map from a centred row to a few scores, which over the training samples are orthogonal and of unit length.</summary>
/// <remarks>So a regression on them needs no solving, and a sample's squared length in them is its leverage.</remarks>
/// <param name="Variables">The variables that it reads, or null for all.</param>
internal sealed record Projection(int[]? Variables, double[][] Directions)
{
    public static Projection OfVariables(IReadOnlyList<double[]> centred, int[] variables)
    {
        var basis = new Basis();
        foreach (var (place, variable) in variables.Index())
        {
            var direction = new double[variables.Length];
            direction[place] = 1;
            basis.TryAdd([.. centred.Select(row => row[variable])], direction);
        }

        return new Projection(variables, [.. basis.Companions]);
    }

    /// <summary>Partial least squares for one response. It ends early once the data or the response is used up.</summary>
    /// <remarks>The scores are those of NIPALS, found by orthogonalising them instead of deflating a copy of the matrix.</remarks>
    public static Projection PartialLeastSquares(IReadOnlyList<double[]> centred, IReadOnlyList<double> response, int components)
    {
        var (weights, scores, mean) = (new Basis(), new Basis(), response.Average());
        double[] left = [.. response.Select(value => value - mean)];
        var negligible = 1e-26 * left.Square() * centred.Sum(row => row.Square());
        while (scores.Vectors.Count < components)
        {
            var weight = centred.Mix(left);
            if (!(weight.Square() > negligible) || !weights.TryAdd(weight) || !scores.TryAdd(centred.Times(weight), [.. weight]))
            {
                break;
            }

            left = new[] { left, scores.Vectors[^1] }.Mix([1, -scores.Vectors[^1..].Times(left)[0]]);
        }

        return new Projection(null, [.. scores.Companions]);
    }

    public double[] Scores(double[] centred) => Directions.Times(Variables is null ? centred : centred.Pick(Variables));
}
