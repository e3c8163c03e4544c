using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Chooses variables that tell classes apart, tests them on samples that took no part, then fits all the samples.</summary>
internal static class ClassTraining
{
    /// <summary>Two for the class's mean and scatter, one to choose by and one to test on.</summary>
    private const int FewestInClass = 4;

    public static Trained SuccessiveProjections(TrainingSet set)
    {
        string[] classes = [.. set.Samples.Select(sample => sample.Class).Distinct().Order(StringComparer.Ordinal)];
        if (classes is [var only])
        {
            throw new ArgumentException(
                $"the response {set.Options.Target} is constant: every sample is \"{only}\", and there must be two classes."
            );
        }

        int[] labels = [.. set.Samples.Select(sample => Array.BinarySearch(classes, sample.Class, StringComparer.Ordinal))];
        int[][] members = [.. set.Groups.All.GroupBy(i => labels[i]).OrderBy(rows => rows.Key).Select(rows => rows.ToArray())];
        foreach (var rows in members)
        {
            ModelTraining.Require(set.Groups.Count(rows), FewestInClass, $"the class \"{classes[labels[rows[0]]]}\", like every class,");
        }

        var (calibration, validation, test) = set.Groups.Split(members);
        var selection = VariableSelection.ForClasses(
            set.Rows.Pick(calibration),
            labels.Pick(calibration),
            set.Rows.Pick(validation),
            labels.Pick(validation),
            set.Options.Autoscale
        );
        var (variables, risk) = set.Select(selection, set.Groups.Count(calibration) - classes.Length);

        // A Mahalanobis distance does not depend on the centring or the scale, so these leak nothing of the test samples.
        int[] training = [.. calibration, .. validation];
        var tested = Discriminant.Fit(variables, set.Centred.Pick(training), labels.Pick(training), classes);
        var (found, sets) = (Array.ConvertAll(set.Centred, tested.Classify), set.Sets(validation, test));
        var wrong = test.Count(i => found[i].Label != labels[i]);
        if (wrong > 0)
        {
            set.Flags.Add(Flag.Warning("misclassified", $"{wrong} of the {test.Length} test samples were put in the wrong class."));
        }

        var final = Discriminant.Fit(variables, set.Centred, labels, classes);
        var typical = test.Select(i => found[i].Distance).Order().ElementAt(test.Length / 2);
        var views = Views(final);
        SampleOutcome[] outcomes =
        [
            .. set.Samples.Select(
                (sample, i) =>
                    new SampleOutcome(sample, sets[i])
                    {
                        PredictedClass = classes[found[i].Label],
                        Scores =
                        [
                            .. views.Times(final.Projection.Scores(set.Centred[i])).Select(x => x * Math.Sqrt(final.DegreesOfFreedom)),
                        ],
                    }
            ),
        ];
        return new Trained(outcomes)
        {
            Validation = new Validation("test-set", test.Length) { ErrorRate = (double)wrong / test.Length },
            SelectionCost = risk,
            Discriminant = final with { DistanceLimits = [.. members.Select((rows, label) => Limit(set, final, label, rows, typical))] },
        };
    }

    /// <summary>Hotelling's limit, widened where the pooled covariance is seen to be too small.</summary>
    /// <remarks>A class may scatter more than the others, and the search favours variables whose scatter is small by chance.</remarks>
    /// <param name="tested">The test samples' median squared distance.</param>
    private static double Limit(TrainingSet set, Discriminant discriminant, int label, int[] rows, double tested)
    {
        var dimensions = discriminant.Projection.Directions.Length;
        var own = rows.Sum(row => discriminant.Distances(set.Centred[row])[label]) / (rows.Length - 1);
        return Math.Max(1, Math.Max(own, tested) / dimensions)
            * OutlierScreen.HotellingLimit(dimensions, set.Distinct - discriminant.Classes.Length, set.Groups.Count(rows));
    }

    /// <summary>Fisher's canonical directions: those in which the classes' centres lie farthest apart.</summary>
    private static double[][] Views(Discriminant discriminant) =>
        PrincipalComponents.Of(Centring.Of(discriminant.Centres, autoscale: false).Apply(discriminant.Centres), 2, iterations: 50).Loadings;
}
