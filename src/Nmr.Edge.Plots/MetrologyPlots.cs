using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Plots;

/// <summary>The plots of a validation.</summary>
internal static class MetrologyPlots
{
    private const int Steps = 60,
        LargestSources = 12;

    /// <summary>The standards, the line and its 95 % band, above the residuals.</summary>
    public static string Line(LineFit line, string reference, string signal, Quantity? prediction)
    {
        var chart = new Chart("Calibration line", $"slope {line.Slope}, intercept {line.Intercept}, R² {line.R2:F6}".Replace(" ,", ","));
        var upper = chart.Add(reference, signal, bottom: 0.36);
        var lower = chart.Add(upper, "Residual", 0, 0.3);
        lower.Y.ExtraGridlines = [0];
        var (from, to) = (
            Math.Min(line.Lowest, prediction?.Value ?? line.Lowest),
            Math.Max(line.Highest, prediction?.Value ?? line.Highest)
        );
        double[] grid = [.. Enumerable.Range(0, Steps + 1).Select(step => double.Lerp(from, to, (double)step / Steps))];
        upper.Line(grid.Select(x => (x, line.SignalAt(x).Value)), PlotStyle.Ink);
        lower.Line(grid.Select(x => (x, line.SignalAt(x).U95)), PlotStyle.Ink, "95 % band of the line", dashed: true);
        lower.Line(grid.Select(x => (x, -line.SignalAt(x).U95)), PlotStyle.Ink, dashed: true);
        upper.Points(line.Standards.Select(point => (point.Reference, point.Signal)), 0, "standards");
        lower.Points(line.Standards.Zip(line.Residuals, (point, residual) => (point.Reference, residual)), 0);
        if (prediction is { } sample)
        {
            var height = line.SignalAt(sample.Value).Value;
            upper.Line([(sample.Value - sample.U95, height), (sample.Value + sample.U95, height)], PlotStyle.Colour(1));
            upper.Points([(sample.Value, height)], 1, $"sample: {sample}");
        }

        return chart.ToSvg();
    }

    public static string Precision(PrecisionStudy study)
    {
        var chart = new Chart("Precision", $"mean {study.All.Mean:G6}, repeatability SD {study.Repeatability:G4}");
        var panel = chart.AddRows("Value", [.. study.Groups.Select(group => group.Name)]);
        panel.X.ExtraGridlines = [study.All.Mean];
        panel.Points(study.Groups.SelectMany((group, row) => group.Values.Select(value => (value, row - 0.06))), 0, "values");
        panel.Points(study.Groups.Select((group, row) => (group.Mean, row + 0.06)), 1, "group means");
        return chart.ToSvg();
    }

    /// <summary>Differences from zero, each with its 95 % interval.</summary>
    public static string Intervals(string title, string axis, IReadOnlyList<(string Name, Quantity Difference)> rows)
    {
        var chart = new Chart(title, "An interval that crosses zero is no significant difference");
        var panel = chart.AddRows($"{axis}, with its 95 % interval", [.. rows.Select(row => row.Name)]);
        panel.Line([(0, -1), (0, rows.Count)], PlotStyle.Ink, width: 1);
        foreach (var (row, (_, difference)) in rows.Index())
        {
            var style = Math.Abs(difference.Value) > difference.U95 ? 1 : 0;
            panel.Line(
                [(difference.Value - difference.U95, row), (difference.Value + difference.U95, row)],
                PlotStyle.Colour(style),
                width: 2
            );
            panel.Points([(difference.Value, row)], style);
        }

        return chart.ToSvg();
    }

    /// <summary>The largest sources' shares, under the Monte Carlo draws and the two intervals.</summary>
    public static string Budget(MeasurementModel model, MonteCarloCheck? check)
    {
        var budget = model.Budget;
        var chart = new Chart("Uncertainty budget", $"u = {budget.U:G4}, k = {budget.K:F3}, U = {budget.U95:G4} {model.Unit}");
        var largest = budget.Ranked.Take(LargestSources).ToList();
        var hasDraws = check is not null && check.High > check.Low;
        var shares = chart.AddRows("Share of the variance (%)", [.. largest.Select(source => source.Name)], top: hasDraws ? 0.6 : 1);
        shares.X.Minimum = 0;
        shares.Bars(largest.Select((source, row) => (0.0, row - 0.35, 100 * budget.Share(source), row + 0.35)), PlotStyle.Colour(0));
        if (check is not null && hasDraws)
        {
            var draws = chart.Add($"Deviation from the estimate {model.Unit}", "Draws (%)", bottom: 0.66, axisOnTop: true);
            Histogram(draws, check, model.Value ?? 0, budget.U95);
        }

        return chart.ToSvg();
    }

    private static void Histogram(Chart.Panel panel, MonteCarloCheck check, double value, double halfWidth)
    {
        var (low, width) = (check.Quantile(0.002), (check.Quantile(0.998) - check.Quantile(0.002)) / Steps);
        var shares = new double[Steps];
        foreach (var draw in check.SortedDraws.Span)
        {
            if (Math.Floor((draw - low) / width) is >= 0 and < Steps and var bin)
            {
                shares[(int)bin] += 100.0 / check.Trials;
            }
        }

        panel.Y.Minimum = 0;
        panel.Bars(
            shares.Select((share, bin) => (low - value + bin * width, 0.0, low - value + (bin + 1) * width, share)),
            PlotStyle.Colour(5)
        );
        Mark(check.Low - value, 1, "95 % by Monte Carlo");
        Mark(check.High - value, 1, null);
        Mark(-halfWidth, 6, "95 % to first order");
        Mark(halfWidth, 6, null);

        void Mark(double x, int colour, string? name) =>
            panel.Line([(x, 0), (x, shares.Max())], PlotStyle.Colour(colour), name, dashed: colour > 1);
    }
}
