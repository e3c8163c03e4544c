using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Chooses a regression, tests it on samples that took no part in the choice, then fits it to all the samples.</summary>
internal static class RegressionTraining
{
    private const int Folds = 10,
        MostComponents = 20,
        FewestForSplit = 8;

    /// <summary>A simpler PLS model is preferred unless its cross-validated error is larger by more than this.</summary>
    private const double Parsimony = 1.02;

    private delegate Projection Projector(double[][] centred, double[] response);

    public static Trained PartialLeastSquares(TrainingSet set)
    {
        var response = Response(set);
        if (set.Options.Components is { } given)
        {
            set.RequireRoomFor(given);
            var held = CrossValidate(set, response, set.Groups.All, given);
            SampleOutcome[] outcomes =
            [
                .. set.Samples.Select((sample, i) => new SampleOutcome(sample, "cross-validation") { Predicted = held[i][^1].Value }),
            ];
            var trained = Finish(set, response, Pls(given), outcomes, [.. held.Select(each => each[^1].Leverage)]);
            if (trained.Regression?.Coefficients.Length is { } found && found < given)
            {
                set.Flags.Add(Flag.Warning("fewer-components", $"The data hold only {found} of the {given} components asked for."));
            }

            return trained;
        }

        var (calibration, validation, test) = Split(set);
        int[] training = [.. calibration, .. validation];
        var most = Math.Min(MostComponents, Math.Min(set.Rows[0].Length, set.Groups.Count(training) / 2));
        var predictions = CrossValidate(set, response, training, most);
        double[] errors = [.. Enumerable.Range(0, most).Select(k => Rms(training.Select(i => predictions[i][k].Value - response[i])))];
        var chosen = Array.FindIndex(errors, error => error <= Parsimony * errors.Min());
        return Test(set, response, Pls(chosen + 1), training, set.Sets([], test)) with { SelectionCost = errors[chosen] };
    }

    public static Trained SuccessiveProjections(TrainingSet set)
    {
        var response = Response(set);
        var (calibration, validation, test) = Split(set);
        var selection = VariableSelection.ForRegression(
            set.Rows.Pick(calibration),
            response.Pick(calibration),
            set.Rows.Pick(validation),
            response.Pick(validation),
            set.Options.Autoscale
        );
        var (variables, cost) = set.Select(selection, set.Groups.Count(calibration) - 1);
        var trained = Test(
            set,
            response,
            (centred, _) => Projection.OfVariables(centred, variables),
            [.. calibration, .. validation],
            set.Sets(validation, test)
        );
        return trained with { SelectionCost = cost };
    }

    private static Projector Pls(int components) => (centred, response) => Projection.PartialLeastSquares(centred, response, components);

    private static double Rms(IEnumerable<double> errors) => Math.Sqrt(errors.Average(error => error * error));

    private static double[] Response(TrainingSet set)
    {
        double[] response = [.. set.Samples.Select(sample => sample.Value)];
        return Array.TrueForAll(response, value => value == response[0])
                ? throw new ArgumentException(
                    $"the response {set.Options.Target} is constant at {response[0]}, so there is nothing to learn."
                )
            : response.Square() < 1e100 ? response
            : throw new ArgumentException($"the values of {set.Options.Target} are too large to work with. Give them in other units.");
    }

    private static (int[] Calibration, int[] Validation, int[] Test) Split(TrainingSet set)
    {
        ModelTraining.Require(set.Distinct, FewestForSplit, "choosing a model and testing it on other samples");
        return set.Groups.Split([set.Groups.All]);
    }

    private static (Centring Centring, Regression Regression) Fit(TrainingSet set, double[] response, int[] rows, Projector projector)
    {
        var centring = Centring.Of(set.Rows.Pick(rows), set.Options.Autoscale);
        var (centred, known) = (centring.Apply(set.Rows.Pick(rows)), response.Pick(rows));
        return (centring, Regression.Fit(projector(centred, known), centred, known));
    }

    /// <summary>For each row, its prediction while it was left out, with one component, two, and so on.</summary>
    private static (double Value, double Leverage)[][] CrossValidate(TrainingSet set, double[] response, int[] rows, int components)
    {
        var predictions = new (double, double)[set.Rows.Length][];
        var (folds, gate, done) = (set.Groups.Folds(rows, Folds), new Lock(), 0);
        Parallel.ForEach(folds, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, fold =>
        {
            var (centring, regression) = Fit(set, response, fold.Kept, Pls(components));
            foreach (var row in fold.LeftOut)
            {
                predictions[row] = regression.Prefixes(centring.Apply(set.Rows[row]), components);
            }

            lock (gate)
            {
                set.Progress((double)++done / folds.Length);
            }
        });
        return predictions;
    }

    private static Trained Test(TrainingSet set, double[] response, Projector projector, int[] training, string[] sets)
    {
        var (centring, regression) = Fit(set, response, training, projector);
        var predictions = Array.ConvertAll(set.Rows, row => regression.At(centring.Apply(row)));
        SampleOutcome[] outcomes =
        [
            .. set.Samples.Select((sample, i) => new SampleOutcome(sample, sets[i]) { Predicted = predictions[i].Value }),
        ];
        return Finish(set, response, projector, outcomes, [.. predictions.Select(prediction => prediction.Leverage)]);
    }

    private static Trained Finish(TrainingSet set, double[] response, Projector projector, SampleOutcome[] outcomes, double[] leverages)
    {
        int[] untouched = [.. set.Groups.All.Where(i => outcomes[i].IsUntouched)];
        double[] errors = [.. outcomes.Select((outcome, i) => outcome.Predicted.GetValueOrDefault() - response[i])];
        var (rmse, mean) = (Rms(errors.Pick(untouched)), response.Pick(untouched).Average());
        var r2 = 1 - Math.Pow(rmse / Rms(untouched.Select(i => response[i] - mean)), 2);
        var validation = new Validation(untouched.Length == outcomes.Length ? "cross-validation" : "test-set", untouched.Length)
        {
            Rmse = rmse,
            Bias = errors.Pick(untouched).Average(),
            R2 = double.IsFinite(r2) ? r2 : null,
        };
        if (r2 < 0.5)
        {
            set.Flags.Add(Flag.Warning("weak-model", $"On untouched samples R² is only {r2:F2}, so the predictions will say little."));
        }

        var final = Regression.Fit(projector(set.Centred, response), set.Centred, response);
        if (final.Coefficients.Length == 0)
        {
            throw new ArgumentException($"no variable varies with {set.Options.Target}, so there is nothing to learn.");
        }

        // The fit's own residuals flatter it, so they serve only as a floor under a lucky test set.
        var rss = set.Centred.Select((row, i) => Math.Pow(final.At(row).Value - response[i], 2)).Sum();
        var floor = Math.Sqrt(rss / Math.Max(1, response.Length - 1 - final.Coefficients.Length));
        var scatter = Rms(untouched.Select(i => errors[i] / Math.Sqrt(1 + leverages[i])));
        var degrees = Math.Max(1, Math.Min(set.Groups.Count(untouched), set.Distinct - 1 - final.Coefficients.Length));
        return new Trained(outcomes)
        {
            Validation = validation,
            Regression = final with { Scatter = Math.Max(scatter, floor), DegreesOfFreedom = degrees },
        };
    }
}
