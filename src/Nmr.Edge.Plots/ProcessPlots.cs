using System.Globalization;
using Nmr.Edge.Analysis.ProcessControl;
using OxyPlot;
using OxyPlot.Legends;

namespace Nmr.Edge.Plots;

/// <summary>How a line behaves over time. Lines differ in dash, and points in shape, as well as in colour.</summary>
public static class ProcessPlots
{
    /// <summary>The individuals chart with its specification and control limits.</summary>
    /// <param name="withEwma">Adds the EWMA chart below, if the trend has control limits.</param>
    public static string ControlCharts(Trend trend, bool withEwma)
    {
        var (factor, unit) = trend.Unit == "s" && trend.Points.All(point => Math.Abs(point.Value) < 1) ? (1e3, "ms") : (1, trend.Unit);
        var (chart, both) = (new Chart("", ""), withEwma && trend.Control is not null);
        var values = chart.Add("Result (seq)", unit.Length > 0 ? $"{trend.Value} ({unit})" : trend.Value, bottom: both ? 0.42 : 0);
        Tidy(values);
        (values.X.MinimumMajorStep, values.X.MinimumMinorStep, values.X.StringFormat) = (1, 1, "0");
        var (first, last) = trend.Points is [var oldest, ..] ? (oldest.Seq - 0.5, trend.Points[^1].Seq + 0.5) : (0, 1);

        Level(values, trend.Min, PlotStyle.Ink, "Specification", dashed: false, width: 2.2);
        Level(values, trend.Max, PlotStyle.Ink, trend.Min is null ? "Specification" : null, dashed: false, width: 2.2);
        Level(values, trend.Control?.Lower, PlotStyle.Colour(2), "Control limits", dashed: true, width: 1.6);
        Level(values, trend.Control?.Upper, PlotStyle.Colour(2), null, dashed: true, width: 1.6);
        Level(values, trend.Control?.Centre, PlotStyle.Colour(2), null, dashed: false, width: 0.8);
        values.Line(Series(trend.Points, point => point.Value), PlotStyle.Colour(5), width: 0.8);
        values.Points(Series(trend.Points, point => point.Value), style: 0);
        var breaches = trend.Points.Where(point => point.Chart?.Rules.Any(rule => !both || rule != ControlChart.EwmaRule) == true);
        Mark(values, Series(breaches, point => point.Value), "Breaks a rule");
        if (both)
        {
            var average = chart.Add(values, "EWMA", 0, 0.35);
            Level(average, trend.Control?.Centre, PlotStyle.Colour(2), null, dashed: false, width: 0.8);
            average.Line(Series(trend.Points, point => point.Chart!.EwmaLower), PlotStyle.Colour(2), dashed: true, width: 1.6);
            average.Line(Series(trend.Points, point => point.Chart!.EwmaUpper), PlotStyle.Colour(2), dashed: true, width: 1.6);
            average.Line(Series(trend.Points, point => point.Chart!.Ewma), PlotStyle.Colour(0), width: 1.8);
            Mark(
                average,
                Series(trend.Points.Where(point => point.Chart!.Rules.Contains(ControlChart.EwmaRule)), point => point.Chart!.Ewma),
                null
            );
        }

        return chart.ToSvg();

        IEnumerable<(double, double)> Series(IEnumerable<TrendPoint> points, Func<TrendPoint, double> pick) =>
            points.Select(point => ((double)point.Seq, factor * pick(point)));

        void Level(Chart.Panel panel, double? level, OxyColor colour, string? name, bool dashed, double width)
        {
            if (level * factor is { } height)
            {
                panel.Line([(first, height), (last, height)], colour, name, dashed, width);
            }
        }
    }

    /// <summary>Readings against time, each on a strip of its own.</summary>
    /// <param name="strips">Top first. Times are in minutes from now.</param>
    public static string Strips(IReadOnlyList<(string Title, IReadOnlyList<(double Minutes, double Value)> Points)> strips)
    {
        var chart = new Chart("", "");
        Chart.Panel? panel = null;
        foreach (var (index, (title, points)) in strips.Index())
        {
            var (bottom, top) = (1 - (index + 1.0) / strips.Count, 1 - (index + 0.15) / strips.Count);
            panel = panel is null ? chart.Add("Minutes from now", title, bottom, top) : chart.Add(panel, title, bottom, top);
            Tidy(panel);
            panel.Y.LabelFormatter = value => Math.Round(value, 6).ToString("0.######", CultureInfo.InvariantCulture);
            panel.Line(points, PlotStyle.Colour(0));
        }

        return chart.ToSvg();
    }

    private static void Tidy(Chart.Panel panel)
    {
        (panel.Model.Title, panel.Model.Subtitle, panel.X.MinimumPadding, panel.X.MaximumPadding) = (null, null, 0.005, 0.005);
        (panel.X.IntervalLength, panel.Model.Legends[0].LegendOrientation) = (80, LegendOrientation.Horizontal);
    }

    private static void Mark(Chart.Panel panel, IEnumerable<(double X, double Y)> points, string? name)
    {
        var marks = new OxyPlot.Series.ScatterSeries
        {
            MarkerType = MarkerType.Diamond,
            MarkerSize = 6,
            MarkerFill = PlotStyle.Colour(1),
            XAxisKey = panel.X.Key,
            YAxisKey = panel.Y.Key,
            Title = name,
        };
        marks.Points.AddRange(points.Select(point => new OxyPlot.Series.ScatterPoint(point.X, point.Y)));
        panel.Model.Series.Add(marks);
    }
}
