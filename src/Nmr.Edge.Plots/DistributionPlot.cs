using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Nmr.Edge.Plots;

/// <summary>Distributions or T1-T2 maps, above the evidence for them: the fit and its residuals, the singular values and the α curve.</summary>
public static class DistributionPlot
{
    private const int Width = 1200,
        Upper = 580,
        Lower = 380,
        Heading = 60,
        MapWidth = 680;

    /// <param name="results">At least one. All distributions are drawn; the first few are named, and have their evidence drawn.</param>
    public static string ToSvg(IReadOnlyList<(string Name, RelaxationDistribution Result)> results)
    {
        ArgumentOutOfRangeException.ThrowIfZero(results.Count);
        var title = results is [var only] ? only.Name : $"{results.Count} distributions";
        var subtitle = results.Count == 1 ? Describe(results[0].Result) : "";
        var named = results.Take(PlotStyle.Colours).Select(each => each.Result).ToList();
        if (PlotSize.Current.IsNarrow)
        {
            var alone = PlotStyle.Model(title, subtitle);
            return PlotStyle.ToSvg(
                results.Any(each => each.Result.Map is not null) ? ContourPanel.Of(alone, named) : Distributions(alone, results)
            );
        }

        List<(PlotModel, OxyRect)> panels =
        [
            (Fits(named), new OxyRect(0, Upper, 520, Lower)),
            (SingularValues(named), new OxyRect(520, Upper, 320, Lower)),
            (AlphaCurves(named), new OxyRect(840, Upper, Width - 840, Lower)),
        ];
        if (results.Any(each => each.Result.Map is not null))
        {
            // The heading spans both plots, since a list of flags is wider than either.
            panels.Add((PlotStyle.Model(title, subtitle), new OxyRect(0, 0, Width, 2 * Heading)));
            panels.Add((ContourPanel.Of(Panel(""), named), new OxyRect(0, Heading, MapWidth, Upper - Heading)));
            panels.Add((Distributions(Panel(""), results), new OxyRect(MapWidth, Heading, Width - MapWidth, Upper - Heading)));
        }
        else
        {
            panels.Add((Distributions(PlotStyle.Model(title, subtitle), results), new OxyRect(0, 0, Width, Upper)));
        }

        return PlotStyle.ToSvg(panels);
    }

    private static string Describe(RelaxationDistribution result) =>
        (result.LogMean is { } mean ? $"{TimeName(result)} log mean {mean}" : "no distribution")
        + PlotStyle.Doubts(result.IsValid, result.Flags);

    private static string TimeName(RelaxationDistribution result) => result.Map is null ? result.Model.TimeName() : "T2";

    private static PlotModel Panel(string title)
    {
        var model = PlotStyle.Model(title, "");
        model.TitleFontSize = 14;
        return model;
    }

    private static PlotModel Distributions(PlotModel model, IReadOnlyList<(string Name, RelaxationDistribution Result)> results)
    {
        var first = results[0].Result;
        model.Axes.Add(PlotStyle.Decades(AxisPosition.Bottom, first.Map is null ? $"{TimeName(first)} (ms)" : "Relaxation time (ms)"));
        model.Axes.Add(PlotStyle.Axis(AxisPosition.Left, $"Amplitude ({first.Curve.Unit})"));
        model.Axes[1].MaximumPadding = 0.12;
        foreach (var (index, (name, result)) in results.Index())
        {
            var line = Line(result.Times, result.Amplitudes, index);
            line.Title = results.Count > 1 && index < PlotStyle.Colours ? PlotStyle.Plain($"{name}: {Describe(result)}") : null;
            model.Series.Add(line);
            if (result.Map is { } map)
            {
                var overT1 = Line(map.T1Times, map.T1Amplitudes, index);
                (overT1.LineStyle, overT1.Title, line.Title) = (
                    LineStyle.Dash,
                    index == 0 ? "T1" : null,
                    line.Title ?? (index == 0 ? "T2" : null)
                );
                model.Series.Add(overT1);
            }
        }

        foreach (var cutoff in first.Bands.Select(band => band.To).OfType<double>())
        {
            model.Annotations.Add(
                new LineAnnotation
                {
                    Type = LineAnnotationType.Vertical,
                    X = 1e3 * cutoff,
                    Color = PlotStyle.Ink,
                }
            );
        }

        foreach (var peak in results.Count == 1 && first.Map is null ? first.Peaks : [])
        {
            model.Annotations.Add(PeakLabel(first, peak));
        }

        return model;

        static LineSeries Line(ReadOnlyMemory<double> times, ReadOnlyMemory<double> amplitudes, int index) =>
            PlotStyle.Line(
                times.ToArray().Select((time, bin) => new DataPoint(1e3 * time, amplitudes.Span[bin])),
                PlotStyle.Colour(index),
                2
            );
    }

    private static TextAnnotation PeakLabel(RelaxationDistribution result, DistributionPeak peak)
    {
        var (summit, bins) = (result.Times.Span.IndexOf(peak.Mode), result.Times.Length);
        var (value, unit) = peak.Time.Value < 1 ? (1e3 * peak.Time.Value, "ms") : (peak.Time.Value, "s");
        return new TextAnnotation
        {
            Text = string.Create(CultureInfo.InvariantCulture, $"mean {value:G3} {unit}, {100 * peak.Fraction.Value:F0} %"),
            TextPosition = new DataPoint(1e3 * peak.Mode, result.Amplitudes.Span[summit]),
            TextVerticalAlignment = VerticalAlignment.Bottom,
            TextHorizontalAlignment =
                summit < bins / 20 ? HorizontalAlignment.Left
                : summit >= bins - bins / 20 ? HorizontalAlignment.Right
                : HorizontalAlignment.Center,
            Offset = new ScreenVector(0, -4),
            StrokeThickness = 0,
        };
    }

    private static PlotModel Fits(List<RelaxationDistribution> results)
    {
        var model = Panel(results[0].Map is null ? "Fit" : "Fit of the last train");
        var panel = new FitPanel(model, results.ConvertAll(result => result.Curve));
        foreach (var (index, result) in results.Index())
        {
            var (times, fitted) = (result.Curve.Times.ToArray(), result.FittedCurve());
            panel.AddData(index);
            if (fitted.Length > 0)
            {
                // Steps that crowd towards the start, where a decay bends.
                var shown = Enumerable.Range(0, 401).Select(step => (int)((times.Length - 1) * Math.Pow(step / 400.0, 3))).Distinct();
                panel.AddFit(index, fitted, shown.Select(i => (times[i], fitted[i])));
            }
        }

        return model;
    }

    private static PlotModel SingularValues(List<RelaxationDistribution> results)
    {
        var model = Panel("Singular values");
        model.Axes.Add(PlotStyle.Axis(AxisPosition.Bottom, "Index"));
        model.Axes.Add(PlotStyle.Decades(AxisPosition.Left, "Singular value"));
        foreach (var (index, result) in results.Index())
        {
            model.Series.Add(
                PlotStyle.Line(
                    result.SingularValues.ToArray().Select((value, i) => new DataPoint(i + 1, value)),
                    PlotStyle.Colour(index),
                    2
                )
            );
        }

        if (results is [{ Alpha: > 0 and var alpha }])
        {
            // Directions weaker than this are smoothed away.
            model.Annotations.Add(
                new LineAnnotation
                {
                    Type = LineAnnotationType.Horizontal,
                    Y = Math.Sqrt(alpha),
                    Text = "√α",
                    Color = PlotStyle.Ink,
                }
            );
        }

        return model;
    }

    private static PlotModel AlphaCurves(List<RelaxationDistribution> results)
    {
        var model = Panel(results is [{ Alpha: { } chosen }] ? string.Create(CultureInfo.InvariantCulture, $"α = {chosen:G3}") : "α curve");
        model.Axes.Add(PlotStyle.Decades(AxisPosition.Bottom, "α"));
        model.Axes.Add(PlotStyle.Decades(AxisPosition.Left, "Residual sum of squares"));
        foreach (var (index, result) in results.Index())
        {
            var curve = result.AlphaCurve().Where(point => point.Rss > 0).Select(point => new DataPoint(point.Alpha, point.Rss));
            model.Series.Add(PlotStyle.Line(curve, PlotStyle.Colour(index), 2));
            if (result is { Alpha: > 0 and var alpha, Rss: > 0 and var rss })
            {
                model.Series.Add(
                    new ScatterSeries
                    {
                        MarkerType = MarkerType.Circle,
                        MarkerFill = PlotStyle.Colour(index),
                        Points = { new(alpha, rss) },
                    }
                );
            }
        }

        return model;
    }
}
