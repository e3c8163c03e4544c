using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>The directions in which centred rows vary most.</summary>
/// <param name="Loadings">Orthonormal, each with its largest element positive.</param>
/// <param name="Variances">Of the scores along each, descending.</param>
internal sealed record PrincipalComponents(double[][] Loadings, double[] Variances)
{
    /// <summary>Extra directions that are carried along, because the wanted ones then converge much faster.</summary>
    private const int Spare = 8;

    /// <summary>By subspace iteration, whose cost grows only linearly with the rows and the variables.</summary>
    /// <param name="iterations">At most this many. A few give the subspace; each loading needs more.</param>
    /// <returns>Fewer components than asked for if the rows have no more.</returns>
    public static PrincipalComponents Of(IReadOnlyList<double[]> centred, int components, int iterations)
    {
        var random = new Random(1);
        double[][] scores =
        [
            .. Enumerable.Range(0, components + Spare).Select(_ => centred.Select(_ => random.NextDouble() - 0.5).ToArray()),
        ];
        double[] variances = [];
        for (var iteration = 1; ; iteration++)
        {
            var basis = new Basis();
            foreach (var weights in scores)
            {
                basis.TryAdd(centred.Mix(weights));
            }

            if (basis.Vectors.Count == 0)
            {
                return new PrincipalComponents([], []);
            }

            // Rayleigh-Ritz: the best directions within the subspace.
            double[][] projected = [.. basis.Vectors.Select(centred.Times)];
            var eigen = Matrix<double>.Build.DenseOfRowArrays(projected.Select(projected.Times)).Evd(Symmetricity.Symmetric);
            var ranked = Enumerable
                .Range(0, projected.Length)
                .Select(i => (Variance: eigen.D[i, i] / (centred.Count - 1), Mix: eigen.EigenVectors.Column(i).ToArray()))
                .OrderByDescending(each => each.Variance)
                .ToList();
            ranked.RemoveAll(each => !(each.Variance > 1e-13 * eigen.D.Trace() / (centred.Count - 1)));
            scores = [.. ranked.Select(each => projected.Mix(each.Mix))];
            var before = variances;
            variances = [.. ranked.Take(components).Select(each => each.Variance)];
            var settled =
                before.Length == variances.Length && before.Zip(variances).All(pair => Math.Abs(pair.First / pair.Second - 1) < 1e-12);
            if (settled || iteration >= iterations)
            {
                return new PrincipalComponents(
                    [.. ranked.Take(components).Select(each => Upright(basis.Vectors.Mix(each.Mix)))],
                    variances
                );
            }
        }
    }

    /// <summary>A row's scores, Hotelling's T² among them, and the squared length of what they leave unexplained.</summary>
    public (double[] Scores, double T2, double Residual) Project(double[] centred)
    {
        var scores = Loadings.Times(centred);
        var residual =
            scores.Length == 0 ? centred.Square() : Math.Pow(TensorPrimitives.Distance<double>(centred, Loadings.Mix(scores)), 2);
        return (scores, scores.Zip(Variances, (score, variance) => score * score / variance).Sum(), residual);
    }

    private static double[] Upright(double[] loading)
    {
        TensorPrimitives.Multiply(loading, Math.Sign(TensorPrimitives.MaxMagnitude<double>(loading)), loading);
        return loading;
    }
}
