using Nmr.Edge.Analysis.Chemometrics;

namespace Nmr.Edge.Plots;

/// <summary>A model's training and its predictions, in words and plots.</summary>
public static class ModelSections
{
    /// <summary>What the model is and how it did, and then its samples' principal components or its confusions.</summary>
    public static IReadOnlyList<ReportSection> Training(TrainingReport report)
    {
        var model = report.Model;
        var sets = report
            .Samples.CountBy(sample => sample.Set)
            .OrderBy(set => set.Key == "test")
            .ThenBy(set => set.Key, StringComparer.Ordinal);
        List<(string, string)> facts =
        [
            ("model", $"{model.Method.Name()}{(model.Target.Length > 0 ? $" of {model.Target}" : "")}, version {model.Version}"),
            ("samples", string.Join(", ", sets.Select(set => $"{set.Value} {set.Key}"))),
            model.Chosen is { } chosen
                ? ("variables", $"{chosen.Count} of {model.Preparation.Count}: {string.Join(", ", chosen.Select(model.Preparation.Name))}")
                : ("components", $"{model.Components}, of {model.Preparation.Count} variables"),
            model.Validation switch
            {
                { Rmse: { } rmse } test => (
                    "error on untouched samples",
                    $"{$"RMSE {rmse:G4} {model.Unit}".TrimEnd()}, bias {test.Bias:G2}, R² {test.R2:F4} ({test.Samples} samples, {test.Kind})"
                ),
                { ErrorRate: { } rate } test => (
                    "error on untouched samples",
                    $"{rate * test.Samples:F0} of {test.Samples} in the wrong class"
                ),
                _ => ("variance explained", string.Join(", ", model.ExplainedVariance.Select(share => $"{100 * share:F2} %"))),
            },
        ];
        if (report.SelectionCost is { } cost)
        {
            facts.Add((model.Classes.Count > 0 ? "risk in choosing" : "RMSE in choosing", $"{cost:G4}, which flatters the winner"));
        }

        var main = new ReportSection("Model")
        {
            Explanation =
                "The error is of samples that took no part in making or choosing the model. The saved model was then fitted to all.",
            Conclusion = $"{facts[3].Item1}: {facts[3].Item2}",
            Facts = facts,
            Table = Confusion(report),
            Flags = report.Flags,
            Plot = () => Draw(report, facts[3].Item2),
        };
        var scores = new ReportSection("Principal components")
        {
            Plot = () => Scores(report, "The samples as the outlier check sees them"),
        };
        return model.Validation?.Rmse is null ? [main] : [main, scores];
    }

    /// <summary>Each sample against the two limits of the outlier check.</summary>
    public static string Predictions(IReadOnlyList<Prediction> predictions)
    {
        var chart = new Chart("Outlier check", $"{predictions.Count(each => each.IsOutlier)} of {predictions.Count} samples are outliers");
        var panel = chart.Add("Leverage, over its limit", "Spectral residual, over its limit");
        panel.Line([(0, 1), (1, 1), (1, 0)], PlotStyle.Ink, "limits", dashed: true);
        foreach (var group in predictions.GroupBy(each => each.IsOutlier))
        {
            panel.Points(
                group.Select(each => (each.Leverage, each.Residual)),
                group.Key ? 1 : 0,
                group.Key ? "outliers" : "like the training set"
            );
        }

        return chart.ToSvg();
    }

    private static IReadOnlyList<IReadOnlyList<string>> Confusion(TrainingReport report)
    {
        var classes = report.Model.Classes;
        var counts = report.Samples.Where(each => each.IsUntouched).ToLookup(each => (each.Sample.Class, each.PredictedClass));
        return classes.Count == 0
            ? []
            :
            [
                ["test sample, read as", .. classes],
                .. classes.Select(truth => classes.Select(found => $"{counts[(truth, found)].Count()}").Prepend(truth).ToArray()),
            ];
    }

    private static string Draw(TrainingReport report, string outcome)
    {
        var model = report.Model;
        if (model.Validation?.Rmse is null)
        {
            return Scores(report, outcome);
        }

        var chart = new Chart($"{model.Method.Name()} of {model.Target}", outcome);
        var panel = chart.Add($"Reference {model.Target}", "Predicted", top: 0.68);
        var (lowest, highest) = (report.Samples.Min(each => each.Sample.Value), report.Samples.Max(each => each.Sample.Value));
        panel.Line([(lowest, lowest), (highest, highest)], PlotStyle.Ink, width: 1);
        foreach (var set in report.Samples.GroupBy(each => each.Set).OrderBy(set => set.First().IsUntouched))
        {
            var style =
                set.First().IsUntouched ? 1
                : set.Key == "validation" ? 2
                : 0;
            panel.Points(set.Select(each => (each.Sample.Value, each.Predicted ?? double.NaN)), style, set.Key);
        }

        AddMean(chart, model);
        return chart.ToSvg();
    }

    private static string Scores(TrainingReport report, string subtitle)
    {
        var model = report.Model;
        var chart = new Chart(model.Classes.Count > 0 ? $"Classes of {model.Target}" : "Principal components", subtitle);
        var flat = report.Samples[0].Scores.Count < 2;
        var panel = chart.Add(Axis(0), flat ? "Sample" : Axis(1), top: 0.68);
        foreach (var (style, group) in report.Samples.Index().GroupBy(each => each.Item.Sample.Class).Index())
        {
            var points = group.Select(each => (each.Item.Scores.ElementAtOrDefault(0), flat ? each.Index + 1 : each.Item.Scores[1]));
            panel.Points(points, style, group.Key.Length > 0 && style < PlotStyle.Colours ? group.Key : null);
        }

        AddMean(chart, model);
        return chart.ToSvg();

        string Axis(int index) =>
            model.Classes.Count > 0
                ? $"Discriminant {index + 1}"
                : $"PC {index + 1} ({100 * model.ExplainedVariance.ElementAtOrDefault(index):F1} %)";
    }

    /// <summary>The mean prepared sample, with the chosen variables marked on it.</summary>
    private static void AddMean(Chart chart, ChemometricModel model)
    {
        var preparation = model.Preparation;
        var unit = preparation.Axes is [{ Unit: { Length: > 0 } only }] ? only : null;
        var panel = chart.Add(unit is null ? "Variable" : $"Variable ({unit})", "Mean", bottom: 0.75, axisOnTop: true);
        if (unit == VariableAxis.Ppm)
        {
            (panel.X.StartPosition, panel.X.EndPosition) = (1, 0);
        }

        panel.Line(model.Mean.Select((mean, variable) => (preparation.Position(variable), mean)), PlotStyle.Ink, width: 1);
        if (model.Chosen is { } chosen)
        {
            panel.Points(chosen.Select(variable => (preparation.Position(variable), model.Mean[variable])), 6, "chosen variables");
        }
    }
}
