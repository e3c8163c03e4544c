using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Linear discriminant analysis: the nearest class by Mahalanobis distance, with one pooled covariance and equal priors.</summary>
/// <param name="Projection">Made from rows centred on their own class's mean.</param>
/// <param name="Centres">Each class's mean, in scores.</param>
/// <param name="DegreesOfFreedom">Those of the pooled covariance.</param>
internal sealed record Discriminant(Projection Projection, string[] Classes, double[][] Centres, int DegreesOfFreedom)
{
    /// <summary>For each class, the squared distance beyond which a sample does not belong to it.</summary>
    public double[] DistanceLimits { get; init; } = [];

    public static Discriminant Fit(int[] variables, IReadOnlyList<double[]> centred, IReadOnlyList<int> labels, string[] classes)
    {
        var (within, means) = CentreOnClasses(centred, labels, classes.Length);
        var projection = Projection.OfVariables(within, variables);
        return new Discriminant(projection, classes, [.. means.Select(projection.Scores)], centred.Count - classes.Length);
    }

    public static (double[][] Within, double[][] Means) CentreOnClasses(
        IReadOnlyList<double[]> rows,
        IReadOnlyList<int> labels,
        int classes
    )
    {
        Centring[] centres =
        [
            .. Enumerable.Range(0, classes).Select(label => Centring.Of([.. rows.Where((_, i) => labels[i] == label)], autoscale: false)),
        ];
        return ([.. rows.Select((row, i) => centres[labels[i]].Apply(row))], [.. centres.Select(centre => centre.Mean)]);
    }

    /// <summary>The squared Mahalanobis distance to each class.</summary>
    public double[] Distances(double[] centred)
    {
        var scores = Projection.Scores(centred);
        return Array.ConvertAll(Centres, centre => DegreesOfFreedom * Math.Pow(TensorPrimitives.Distance<double>(scores, centre), 2));
    }

    /// <summary>The nearest class, its squared distance, and its probability given that the sample is of a known class.</summary>
    /// <remarks>The predictive density is Student's, since a normal one is far too sure of a covariance from few samples.</remarks>
    public (int Label, double Distance, double Probability) Classify(double[] centred)
    {
        var distances = Distances(centred);
        var nearest = Array.IndexOf(distances, distances.Min());
        var odds = distances.Sum(distance =>
            Math.Pow((DegreesOfFreedom + distances[nearest]) / (DegreesOfFreedom + distance), (DegreesOfFreedom + 1) / 2.0)
        );
        return (nearest, distances[nearest], 1 / odds);
    }
}
