using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Nmr.Edge.Plots;

/// <summary>A plot of points and lines, in one panel or two.</summary>
internal sealed class Chart(string title, string subtitle)
{
    private const int MostPoints = 3000,
        MostLabels = 40,
        LongestLabel = 32;

    private readonly PlotModel _model = PlotStyle.Model(title, subtitle);

    /// <summary>A horizontal and a vertical axis, over a share of the height.</summary>
    public Panel Add(string horizontal, string vertical, double bottom = 0, double top = 1, bool axisOnTop = false) =>
        new(_model, Axis(axisOnTop ? AxisPosition.Top : AxisPosition.Bottom, horizontal), Vertical(vertical, bottom, top));

    /// <summary>Another panel over the same horizontal axis.</summary>
    public Panel Add(Panel sharing, string vertical, double bottom, double top) => sharing with { Y = Vertical(vertical, bottom, top) };

    /// <summary>A panel with a named row at each whole number from 0, the first at the top.</summary>
    public Panel AddRows(string horizontal, IReadOnlyList<string> names, double bottom = 0, double top = 1)
    {
        var panel = Add(horizontal, "", top, bottom);
        (panel.Y.Minimum, panel.Y.Maximum, panel.Y.MajorStep) = (-0.6, names.Count - 0.4, Math.Ceiling((double)names.Count / MostLabels));
        (panel.Y.MinorStep, panel.Y.MinorTickSize) = (panel.Y.MajorStep, 0);
        panel.Y.LabelFormatter = row => Label(names.ElementAtOrDefault((int)Math.Round(row)) ?? "");
        return panel;
    }

    public string ToSvg() => PlotStyle.ToSvg(_model);

    private static string Label(string text) => PlotStyle.Plain(text.Length > LongestLabel ? text[..LongestLabel] + "…" : text);

    private Axis Vertical(string name, double start, double end)
    {
        var axis = Axis(AxisPosition.Left, name);
        (axis.StartPosition, axis.EndPosition, axis.IntervalLength) = (start, end, 40);
        return axis;
    }

    private Axis Axis(AxisPosition position, string name)
    {
        var axis = PlotStyle.Axis(position, PlotStyle.Plain(name));
        (axis.Key, axis.MinimumPadding, axis.MaximumPadding) = ($"axis{_model.Axes.Count}", 0.05, 0.05);
        _model.Axes.Add(axis);
        return axis;
    }

    internal sealed record Panel(PlotModel Model, Axis X, Axis Y)
    {
        private static readonly MarkerType[] Shapes = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

        /// <param name="style">Picks the colour and the marker.</param>
        public void Points(IEnumerable<(double X, double Y)> points, int style, string? name = null)
        {
            var all = Drawable(points);
            var series = new ScatterSeries
            {
                MarkerType = Shapes[style % Shapes.Length],
                MarkerSize = all.Count > 100 ? 2.5 : 4,
                MarkerFill = PlotStyle.Colour(style),
            };
            var stride = all.Count / MostPoints + 1;
            series.Points.AddRange(all.Where((_, i) => i % stride == 0).Select(point => new ScatterPoint(point.X, point.Y)));
            Show(series, name);
        }

        /// <summary>A long line is drawn through each stretch's extremes, which hides no peak.</summary>
        public void Line(
            IEnumerable<(double X, double Y)> points,
            OxyColor colour,
            string? name = null,
            bool dashed = false,
            double width = 1.4
        )
        {
            var all = Drawable(points);
            var series = new LineSeries
            {
                Color = colour,
                StrokeThickness = width,
                LineStyle = dashed ? LineStyle.Dash : LineStyle.Solid,
            };
            series.Points.AddRange(PlotStyle.Thinned([.. all.Select(point => point.Y)], MostPoints).Select(i => all[i]));
            Show(series, name);
        }

        /// <summary>Fills what lies between two curves over the same places.</summary>
        public void Shade(IReadOnlyList<(double X, double Bottom, double Top)> points, OxyColor colour, string? name = null)
        {
            var series = new AreaSeries
            {
                Fill = colour,
                Color = OxyColors.Transparent,
                Color2 = OxyColors.Transparent,
                MinimumSegmentLength = 0.5,
            };
            foreach (var i in PlotStyle.Thinned([.. points.Select(point => point.Top)], MostPoints / 20))
            {
                series.Points.Add(new(points[i].X, points[i].Top));
                series.Points2.Add(new(points[i].X, points[i].Bottom));
            }

            Show(series, name);
        }

        public void Bars(IEnumerable<(double Left, double Bottom, double Right, double Top)> bars, OxyColor colour, string? name = null)
        {
            var series = new RectangleBarSeries { FillColor = colour, StrokeThickness = 0 };
            foreach (var (left, bottom, right, top) in bars)
            {
                series.Items.Add(new RectangleBarItem(left, bottom, right, top));
            }

            Show(series, name);
        }

        private static List<DataPoint> Drawable(IEnumerable<(double X, double Y)> points) =>
            [.. points.Where(point => double.IsFinite(point.X + point.Y)).Select(point => new DataPoint(point.X, point.Y))];

        private void Show(XYAxisSeries series, string? name)
        {
            (series.XAxisKey, series.YAxisKey, series.Title) = (X.Key, Y.Key, name is null ? null : Label(name));
            Model.Series.Add(series);
        }
    }
}
