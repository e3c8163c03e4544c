using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Relaxometry;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Nmr.Edge.Plots;

/// <summary>Relaxation curves and what was fitted to them, above their residuals.</summary>
internal sealed class FitPanel
{
    /// <summary>About as many points as the plot has room for, shared among its curves.</summary>
    private const int PointBudget = 2000;

    private readonly PlotModel _model;
    private readonly IReadOnlyList<RelaxationCurve> _curves;
    private readonly double _perSecond;
    private readonly Axis _signal,
        _residual;

    public FitPanel(PlotModel model, IReadOnlyList<RelaxationCurve> curves)
    {
        (_model, _curves) = (model, curves);

        // Recovery delays are usually spread over decades.
        var times = curves[0].Times.Span;
        var logarithmic = curves.All(curve => curve.Times.Span is [> 0, ..]) && times[times.Length / 2] < 0.1 * times[^1];
        (_perSecond, var unit) = times is [.., < 2] ? (1e3, "ms") : (1, "s");
        _signal = PlotStyle.Axis(AxisPosition.Left, $"Signal ({curves[0].Unit})");
        _residual = PlotStyle.Axis(AxisPosition.Left, "Residual");
        (_signal.StartPosition, _residual.EndPosition, _residual.IntervalLength, _residual.ExtraGridlines) = (0.31, 0.26, 30, [0]);
        model.Axes.Add(PlotStyle.Axis(AxisPosition.Bottom, $"Time ({unit})", logarithmic));
        model.Axes.Add(_signal);
        model.Axes.Add(_residual);
    }

    public void AddData(int index, string? name = null)
    {
        var data = Points(index, _curves[index].Signal.Span, _signal);
        data.Title = name is null ? null : PlotStyle.Plain(name);
        _model.Series.Add(data);
    }

    /// <param name="fitted">One for each of the curve's points.</param>
    /// <param name="line">The fitted curve as it is to be drawn.</param>
    public void AddFit(int index, ReadOnlySpan<double> fitted, IEnumerable<(double Time, double Value)> line)
    {
        var residuals = new double[fitted.Length];
        TensorPrimitives.Subtract(_curves[index].Signal.Span, fitted, residuals);
        _model.Series.Add(Points(index, residuals, _residual));
        var colour = _curves.Count == 1 ? PlotStyle.Ink : PlotStyle.Colour(index);
        _model.Series.Add(PlotStyle.Line(line.Select(point => new DataPoint(point.Time * _perSecond, point.Value)), colour, 1.2, _signal));
    }

    /// <summary>A short curve is drawn as markers. A long one is a line through each stretch's extremes, which hides no outlier.</summary>
    private XYAxisSeries Points(int index, ReadOnlySpan<double> values, Axis axis)
    {
        var times = _curves[index].Times.Span;
        var (budget, colour) = (Math.Max(20, PointBudget / _curves.Count), PlotStyle.Colour(index));
        List<DataPoint> points = [];
        foreach (var i in PlotStyle.Thinned(values, budget))
        {
            points.Add(new DataPoint(times[i] * _perSecond, values[i]));
        }

        if (times.Length > budget)
        {
            return PlotStyle.Line(points, colour, 1.5, axis);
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
}
