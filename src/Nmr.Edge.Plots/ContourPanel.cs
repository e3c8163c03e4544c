using Nmr.Edge.Analysis.Relaxometry;
using OxyPlot;
using OxyPlot.Axes;

namespace Nmr.Edge.Plots;

/// <summary>The contours of T1-T2 maps, with the line T1 = T2 that no real component lies below.</summary>
internal static class ContourPanel
{
    /// <summary>Shares of a map's highest bin.</summary>
    private static readonly double[] Levels = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9];

    public static PlotModel Of(PlotModel model, IReadOnlyList<RelaxationDistribution> results)
    {
        Axis across = PlotStyle.Decades(AxisPosition.Bottom, "T2 (ms)"),
            up = PlotStyle.Decades(AxisPosition.Left, "T1 (ms)");
        model.Axes.Add(across);
        model.Axes.Add(up);
        List<double> allT1 = [],
            allT2 = [];
        foreach (var (index, result) in results.Index())
        {
            if (result.Map is { } map)
            {
                double[] t1 = [.. map.T1Times.ToArray().Select(time => 1e3 * time)],
                    t2 = [.. result.Times.ToArray().Select(time => 1e3 * time)];
                AddContours(model, map, t1, t2, PlotStyle.Colour(index), named: allT1.Count == 0);
                allT1.AddRange(t1);
                allT2.AddRange(t2);
            }
        }

        if (allT1.Count > 0)
        {
            (across.Minimum, across.Maximum, up.Minimum, up.Maximum) = (allT2.Min(), allT2.Max(), allT1.Min(), allT1.Max());
            var diagonal = PlotStyle.Line([new(across.Minimum, across.Minimum), new(across.Maximum, across.Maximum)], PlotStyle.Ink, 1);
            (diagonal.LineStyle, diagonal.Title) = (LineStyle.Dash, "T1 = T2");
            model.Series.Add(diagonal);
        }

        (model.Legends[0].LegendPosition, model.Legends[0].LegendTitle) = (OxyPlot.Legends.LegendPosition.RightTop, "Of the top");
        return model;
    }

    private static void AddContours(PlotModel model, T1T2Map map, double[] t1, double[] t2, OxyColor colour, bool named)
    {
        var highest = map.Amplitudes.Max(row => row.ToArray().Max());
        var heights = new double[t2.Length, t1.Length];
        for (var i = 0; i < t1.Length; i++)
        {
            for (var j = 0; j < t2.Length; j++)
            {
                heights[j, i] = map.Amplitudes[i].Span[j] / highest;
            }
        }

        foreach (var (rank, level) in Levels.Index().Reverse())
        {
            // Each piece of a contour is followed by a gap.
            List<DataPoint> pieces = [];
            Conrec.Contour(heights, t2, t1, [level], (x1, y1, x2, y2, _) =>
                pieces.AddRange([new(x1, y1), new(x2, y2), DataPoint.Undefined])
            );
            var line = PlotStyle.Line(
                pieces,
                OxyColor.Interpolate(OxyColors.White, colour, 0.3 + 0.7 * rank / (Levels.Length - 1)),
                1 + 0.12 * rank
            );
            (line.Title, line.MinimumSegmentLength) = (named ? $"{100 * level:F0} %" : null, 0);
            model.Series.Add(line);
        }
    }
}
