using System.Numerics.Tensors;
using Nmr.Edge.Numerics.Projections;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>The two costs by which the successive projections algorithm chooses variables.</summary>
/// <remarks>A chain's links are orthonormal, so each prefix's model is the one before it plus one term, and nothing is solved.</remarks>
public sealed class VariableSelection
{
    private readonly SuccessiveProjections _projections;
    private readonly PrefixCosts _cost;

    private VariableSelection(SuccessiveProjections projections, PrefixCosts cost) => (_projections, _cost) = (projections, cost);

    /// <summary>SPA-MLR: the cost is the root-mean-square error, on the validation samples, of a regression on the calibration samples.</summary>
    public static VariableSelection ForRegression(
        IReadOnlyList<double[]> calibration,
        IReadOnlyList<double> calibrationResponse,
        IReadOnlyList<double[]> validation,
        IReadOnlyList<double> validationResponse,
        bool autoscale = false
    )
    {
        var (centring, mean) = (Centring.Of(calibration, autoscale), calibrationResponse.Average());
        double[] response = [.. calibrationResponse.Select(value => value - mean)],
            expected = [.. validationResponse.Select(value => value - mean)];
        return new(new SuccessiveProjections(centring.Apply(calibration), centring.Apply(validation)), Errors);

        void Errors(ProjectionChain chain, Span<double> costs)
        {
            double[] errors = [.. expected];
            for (var link = 0; link < costs.Length; link++)
            {
                TensorPrimitives.MultiplyAdd(
                    chain.Passengers(link),
                    -TensorPrimitives.Dot(chain.Direction(link), response),
                    errors,
                    errors
                );
                costs[link] = Math.Sqrt(errors.Square() / errors.Length);
            }
        }
    }

    /// <summary>SPA-LDA: the cost is the validation samples' mean risk, the squared distance to their own class over that to the nearest other.</summary>
    /// <param name="calibrationLabels">Classes are numbered from 0, and each has calibration samples.</param>
    public static VariableSelection ForClasses(
        IReadOnlyList<double[]> calibration,
        IReadOnlyList<int> calibrationLabels,
        IReadOnlyList<double[]> validation,
        IReadOnlyList<int> validationLabels,
        bool autoscale = false
    )
    {
        var (centring, classes, samples) = (Centring.Of(calibration, autoscale), calibrationLabels.Max() + 1, validation.Count);
        var (within, means) = Discriminant.CentreOnClasses(centring.Apply(calibration), calibrationLabels, classes);
        int[] labels = [.. validationLabels];
        return new(new SuccessiveProjections(within, [.. centring.Apply(validation), .. means]), Risks);

        void Risks(ProjectionChain chain, Span<double> costs)
        {
            var distances = new double[samples * classes];
            for (var link = 0; link < costs.Length; link++)
            {
                var scores = chain.Passengers(link);
                var risk = 0.0;
                for (var sample = 0; sample < samples; sample++)
                {
                    var nearestOther = double.PositiveInfinity;
                    for (var label = 0; label < classes; label++)
                    {
                        var gap = scores[sample] - scores[samples + label];
                        var distance = distances[sample * classes + label] += gap * gap;
                        nearestOther = label == labels[sample] ? nearestOther : Math.Min(nearestOther, distance);
                    }

                    risk += distances[sample * classes + labels[sample]] / nearestOther;
                }

                costs[link] = risk / samples;
            }
        }
    }

    /// <inheritdoc cref="SuccessiveProjections.Search"/>
    public (int[] Variables, double Cost) Search(
        int longest,
        int threads,
        Action<double>? progress = null,
        IReadOnlyList<int>? starts = null
    ) => _projections.Search(longest, _cost, threads, progress, starts);
}
