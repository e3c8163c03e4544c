using Nmr.Edge.Analysis.Relaxometry;

namespace Nmr.Edge.Plots;

/// <summary>Data and fitted curves, above their residuals.</summary>
public static class FitPlot
{
    private const int CurveSteps = 200;

    /// <param name="fits">At least one. All are drawn, and the first few are named.</param>
    public static string ToSvg(IReadOnlyList<(string Name, RelaxationFit Fit)> fits)
    {
        ArgumentOutOfRangeException.ThrowIfZero(fits.Count);
        var model = fits is [var only]
            ? PlotStyle.Model(only.Name, Describe(only.Fit))
            : PlotStyle.Model($"{fits.Count} fits", fits.Count > PlotStyle.Colours ? $"The first {PlotStyle.Colours} are named" : "");

        var panel = new FitPanel(model, [.. fits.Select(each => each.Fit.Curve)]);
        foreach (var (index, (name, fit)) in fits.Index())
        {
            panel.AddData(index, fits.Count > 1 && index < PlotStyle.Colours ? $"{name}: {Describe(fit)}" : null);
            if (fit.Components.Count > 0)
            {
                panel.AddFit(index, Array.ConvertAll(fit.Curve.Times.ToArray(), fit.ValueAt), Curve(fit));
            }
        }

        return PlotStyle.ToSvg(model);
    }

    private static string Describe(RelaxationFit fit)
    {
        var times =
            fit.Components.Count > 0
                ? $"{fit.Model.TimeName()} = {string.Join(", ", fit.Components.Select(component => component.Time))}"
                : "no fit";
        return times + PlotStyle.Doubts(fit.IsValid, fit.Flags);
    }

    /// <summary>Its steps crowd towards the start, where an exponential bends.</summary>
    private static IEnumerable<(double, double)> Curve(RelaxationFit fit) =>
        Enumerable
            .Range(0, CurveSteps + 1)
            .Select(step => double.Lerp(fit.Curve.Times.Span[0], fit.Curve.Times.Span[^1], Math.Pow((double)step / CurveSteps, 4)))
            .Select(time => (time, fit.ValueAt(time)));
}
