using OxyPlot;
using OxyPlot.Annotations;

namespace Nmr.Edge.Plots;

/// <summary>The timing diagram of one shot, to scale: all of it, and its first events enlarged.</summary>
public static class SequencePlot
{
    private const int Enlarged = 8;

    /// <param name="events">Pulses, and samples with no length. Times are those of their middles, in seconds.</param>
    public static string Svg(string title, IReadOnlyList<(double Time, double Length, string Label)> events)
    {
        var chart = new Chart(
            title,
            $"{events.Count(next => next.Length > 0)} pulses and {events.Count(next => next.Length == 0)} samples in the first shot"
        );
        if (events.Count > Enlarged)
        {
            Draw(chart.Add("Time in the whole shot (ms)", "", 0.62, 1, axisOnTop: true), events, labelled: false);
        }

        Draw(chart.Add("Time (ms)", "", 0, events.Count > Enlarged ? 0.52 : 1), [.. events.Take(Enlarged)], labelled: true);
        return chart.ToSvg();
    }

    private static void Draw(Chart.Panel panel, IReadOnlyList<(double Time, double Length, string Label)> events, bool labelled)
    {
        const double rf = 1,
            height = 0.6;
        var margin = Math.Max(0.04 * events[^1].Time, events[0].Length) * 1e3 + 1e-3;
        var (start, end) = (-margin, events[^1].Time * 1e3 + margin);
        (panel.X.Minimum, panel.X.Maximum, panel.Y.Minimum, panel.Y.Maximum) = (start, end, -0.2, 2);
        (panel.Y.MajorStep, panel.Y.MinorStep, panel.Y.MajorGridlineStyle) = (1, 1, LineStyle.None);
        panel.Y.LabelFormatter = level =>
            level switch
            {
                0 => "ADC",
                rf => "RF",
                _ => "",
            };
        panel.Line(Trace(rf, events.Where(next => next.Length > 0)), PlotStyle.Colour(0));
        panel.Line(Trace(0, events.Where(next => next.Length == 0)), PlotStyle.Colour(1));
        foreach (var (time, _, label) in events.Where(next => labelled && next.Label.Length > 0))
        {
            panel.Model.Annotations.Add(
                new TextAnnotation
                {
                    Text = PlotStyle.Plain(label),
                    TextPosition = new DataPoint(time * 1e3, rf + height + 0.06),
                    StrokeThickness = 0,
                    XAxisKey = panel.X.Key,
                    YAxisKey = panel.Y.Key,
                }
            );
        }

        IEnumerable<(double, double)> Trace(double level, IEnumerable<(double Time, double Length, string Label)> marks) =>
            [
                (start, level),
                .. marks
                    .Select(mark => (Rise: (mark.Time - mark.Length / 2) * 1e3, Fall: (mark.Time + mark.Length / 2) * 1e3))
                    .SelectMany(mark =>
                        new[] { (mark.Rise, level), (mark.Rise, level + height), (mark.Fall, level + height), (mark.Fall, level) }
                    ),
                (end, level),
            ];
    }
}
