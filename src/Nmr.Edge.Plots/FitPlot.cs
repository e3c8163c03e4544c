using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Relaxometry;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Nmr.Edge.Plots;

/// <summary>Data and fitted curves, above their residuals.</summary>
public static class FitPlot
{
    /// <summary>About as many points as the plot has room for, shared among its curves.</summary>
    private const int PointBudget = 2000;
    private const int CurveSteps = 200;

    /// <param name="fits">At least one. All are drawn, and the first few are named.</param>
    public static string ToSvg(IReadOnlyList<(string Name, RelaxationFit Fit)> fits)
    {
        ArgumentOutOfRangeException.ThrowIfZero(fits.Count);
        var first = fits[0].Fit;
        var model = fits is [var only]
            ? PlotStyle.Model(only.Name, Describe(only.Fit))
            : PlotStyle.Model($"{fits.Count} fits", fits.Count > PlotStyle.Colours ? $"The first {PlotStyle.Colours} are named" : "");

        // Recovery delays are usually spread over decades.
        var times = first.Curve.Times.Span;
        var logarithmic = fits.All(each => each.Fit.Curve.Times.Span is [> 0, ..]) && times[times.Length / 2] < 0.1 * times[^1];
        var (perSecond, unit) = times is [.., < 2] ? (1e3, "ms") : (1, "s");
        var signal = PlotStyle.Axis(AxisPosition.Left, $"Signal ({first.Curve.Unit})");
        var residual = PlotStyle.Axis(AxisPosition.Left, "Residual");
        (signal.StartPosition, residual.EndPosition, residual.IntervalLength, residual.ExtraGridlines) = (0.31, 0.26, 30, [0]);
        model.Axes.Add(PlotStyle.Axis(AxisPosition.Bottom, $"Time ({unit})", logarithmic));
        model.Axes.Add(signal);
        model.Axes.Add(residual);

        foreach (var (index, (name, fit)) in fits.Index())
        {
            var colour = PlotStyle.Colour(index);
            var budget = Math.Max(20, PointBudget / fits.Count);
            var data = Points(fit.Curve.Times.Span, fit.Curve.Signal.Span, perSecond, budget, colour, signal);
            data.Title = fits.Count > 1 && index < PlotStyle.Colours ? PlotStyle.Plain($"{name}: {Describe(fit)}") : null;
            model.Series.Add(data);
            if (fit.Components.Count > 0)
            {
                double[] residuals = [.. fit.Curve.Times.ToArray().Select((time, i) => fit.Curve.Signal.Span[i] - fit.ValueAt(time))];
                model.Series.Add(Points(fit.Curve.Times.Span, residuals, perSecond, budget, colour, residual));
                model.Series.Add(Curve(fit, perSecond, fits.Count == 1 ? PlotStyle.Ink : colour, signal));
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
        return times
            + (fit.IsValid ? "" : "  INVALID")
            + (fit.Flags.Count > 0 ? $"  ({string.Join(", ", fit.Flags.Select(flag => flag.Name))})" : "");
    }

    /// <summary>A short curve is drawn as markers. A long one is a line through each stretch's extremes, which hides no outlier.</summary>
    private static XYAxisSeries Points(
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> values,
        double perSecond,
        int budget,
        OxyColor colour,
        Axis axis
    )
    {
        var stretch = times.Length <= budget ? 1 : 2 * times.Length / budget + 1;
        List<DataPoint> points = [];
        for (var start = 0; start < times.Length; start += stretch)
        {
            var part = values.Slice(start, Math.Min(stretch, times.Length - start));
            foreach (var i in new[] { TensorPrimitives.IndexOfMin(part), TensorPrimitives.IndexOfMax(part) }.Distinct().Order())
            {
                points.Add(new DataPoint(times[start + i] * perSecond, part[i]));
            }
        }

        if (stretch > 1)
        {
            var line = new LineSeries
            {
                Color = colour,
                StrokeThickness = 1.5,
                YAxisKey = axis.Key,
            };
            line.Points.AddRange(points);
            return line;
        }

        var markers = new ScatterSeries
        {
            MarkerType = MarkerType.Circle,
            MarkerSize = times.Length > 100 ? 1.5 : 3,
            MarkerFill = colour,
            YAxisKey = axis.Key,
        };
        markers.Points.AddRange(points.Select(point => new ScatterPoint(point.X, point.Y)));
        return markers;
    }

    /// <summary>Its steps crowd towards the start, where an exponential bends.</summary>
    private static LineSeries Curve(RelaxationFit fit, double perSecond, OxyColor colour, Axis axis)
    {
        var series = new LineSeries
        {
            Color = colour,
            StrokeThickness = 1.2,
            YAxisKey = axis.Key,
        };
        var times = fit.Curve.Times.Span;
        for (var step = 0; step <= CurveSteps; step++)
        {
            var time = times[0] + (times[^1] - times[0]) * Math.Pow((double)step / CurveSteps, 4);
            series.Points.Add(new DataPoint(time * perSecond, fit.ValueAt(time)));
        }

        return series;
    }
}
