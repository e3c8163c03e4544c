using OxyPlot;
using OxyPlot.Annotations;

namespace Nmr.Edge.Plots;

/// <summary>Labels the tallest peaks of a spectrum or a chromatogram, each only where there is room.</summary>
internal static class PeakLabels
{
    /// <param name="span">Of the horizontal axis.</param>
    public static void Label(this Chart.Panel panel, IEnumerable<(double X, double Y)> points, Func<double, string> text, double span)
    {
        foreach (var label in Of(points, text, span, most: 16))
        {
            (label.XAxisKey, label.YAxisKey) = (panel.X.Key, panel.Y.Key);
            panel.Model.Annotations.Add(label);
        }
    }

    /// <inheritdoc cref="Label"/>
    public static IEnumerable<TextAnnotation> Of(IEnumerable<(double X, double Y)> points, Func<double, string> text, double span, int most)
    {
        List<double> taken = [];
        foreach (
            var (x, y) in points
                .OrderByDescending(point => Math.Abs(point.Y))
                .Where(point => taken.All(other => Math.Abs(other - point.X) > span / 22))
                .Take(most)
        )
        {
            taken.Add(x);
            yield return new TextAnnotation
            {
                Text = text(x),
                TextPosition = new DataPoint(x, y),
                TextVerticalAlignment = y < 0 ? VerticalAlignment.Top : VerticalAlignment.Bottom,
                StrokeThickness = 0,
                Offset = new ScreenVector(0, y < 0 ? 0 : -4),
                FontSize = 11,
                ClipByXAxis = false,
                ClipByYAxis = false,
            };
        }
    }
}
