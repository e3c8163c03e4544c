using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Signals;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Nmr.Edge.Plots;

/// <summary>Spectra on a falling shift axis.</summary>
public static class SpectrumPlot
{
    /// <summary>Two for each column of pixels.</summary>
    private const int PointBudget = 1800;
    private const int MostLabels = 12;
    private const int MostSpectra = 40;

    /// <summary>The part that holds the peaks and regions. One spectrum also shows its areas, fitted lines and tallest peaks.</summary>
    /// <param name="results">At least one, and each with a spectrum.</param>
    public static string ToSvg(IReadOnlyList<(string Name, SpectrumResult Result)> results)
    {
        ArgumentOutOfRangeException.ThrowIfZero(results.Count);
        var view = View([.. results.Select(each => each.Result)]);
        if (results is not [(var name, { Spectrum: { } spectrum } result)])
        {
            return Overlay($"{results.Count} spectra", [.. results.Select(each => (each.Name, each.Result.Spectrum!))], view);
        }

        var model = Frame(name, Describe(result), view, spectrum.Unit);
        model.Series.Add(Trace(spectrum, view, PlotStyle.Colour(0)));
        foreach (var (index, area) in result.Areas.Index())
        {
            AddRegion(model, area, index);
        }

        AddLabels(model, result.Peaks, view);
        return PlotStyle.ToSvg(model);
    }

    /// <summary>Each spectrum in grey, under what a filter made of it.</summary>
    /// <param name="spectra">At least one.</param>
    public static string Denoised(string title, IReadOnlyList<(string Name, Spectrum Before, Spectrum After)> spectra)
    {
        var (first, shown) = (spectra[0].Before, spectra.Take(PlotStyle.Colours).ToList());
        var view = new ShiftRange(first.Ppm.Span[0], first.Ppm.Span[^1]);
        var model = Frame(
            title,
            shown.Count < spectra.Count ? $"The first {shown.Count} of {spectra.Count} spectra" : "",
            view,
            first.Unit
        );
        foreach (var (index, (_, before, _)) in shown.Index())
        {
            model.Series.Add(Trace(before, view, OxyColors.Silver, index == 0 ? "before" : null));
        }

        foreach (var (index, (name, _, after)) in shown.Index())
        {
            model.Series.Add(Trace(after, view, PlotStyle.Colour(index), name));
        }

        return PlotStyle.ToSvg(model);
    }

    private static string Overlay(string title, IReadOnlyList<(string Name, Spectrum Spectrum)> spectra, ShiftRange view)
    {
        var note =
            spectra.Count > MostSpectra ? $"The first {MostSpectra} are drawn"
            : spectra.Count > PlotStyle.Colours ? $"The first {PlotStyle.Colours} are named"
            : "";
        var model = Frame(title, note, view, spectra[0].Spectrum.Unit);
        foreach (var (index, (name, spectrum)) in spectra.Take(MostSpectra).Index())
        {
            model.Series.Add(Trace(spectrum, view, PlotStyle.Colour(index), index < PlotStyle.Colours ? name : null));
        }

        return PlotStyle.ToSvg(model);
    }

    private static PlotModel Frame(string title, string subtitle, ShiftRange view, string unit)
    {
        var model = PlotStyle.Model(title, subtitle);
        var shift = PlotStyle.Axis(AxisPosition.Bottom, "Chemical shift (ppm)");
        (shift.StartPosition, shift.EndPosition, shift.Minimum, shift.Maximum) = (1, 0, view.Low, view.High);
        var intensity = PlotStyle.Axis(AxisPosition.Left, $"Intensity ({unit})");
        (intensity.MaximumPadding, intensity.StringFormat) = (0.25, "G4");
        model.Axes.Add(shift);
        model.Axes.Add(intensity);
        return model;
    }

    private static string Describe(SpectrumResult result) =>
        (result.SignalToNoise is { } ratio ? $"Signal to noise {ratio:F0}" : "") + PlotStyle.Doubts(result.IsValid, result.Flags);

    private static ShiftRange View(IReadOnlyList<SpectrumResult> results)
    {
        var whole = new ShiftRange(
            results.Max(result => result.Spectrum!.Ppm.Span[0]),
            results.Min(result => result.Spectrum!.Ppm.Span[^1])
        );
        var measured = results.SelectMany(result => result.Areas).Where(area => area.Area is not null).Select(area => area.Region).ToList();

        // Fitted lines would be too thin to see beside the rest of the spectrum.
        var peaks = measured.Count > 0 && measured.All(region => region.Deconvolve) ? [] : results.SelectMany(Prominent).ToList();
        List<double> marks =
        [
            .. peaks.SelectMany(peak => new[] { peak.Ppm - 5 * peak.WidthPpm, peak.Ppm + 5 * peak.WidthPpm }),
            .. measured.SelectMany(region => new[] { region.Range.Low, region.Range.High }),
        ];
        var margin = marks.Count == 0 ? 0 : 0.06 * (marks.Max() - marks.Min());
        return margin > 0 ? new ShiftRange(Math.Min(whole.High, marks.Max() + margin), Math.Max(whole.Low, marks.Min() - margin)) : whole;

        static IEnumerable<SpectrumPeak> Prominent(SpectrumResult result) =>
            result.Peaks.Select(peak => peak.Height).DefaultIfEmpty().Max() is var tallest
                ? result.Peaks.Where(peak => peak.Height > 0.005 * tallest)
                : [];
    }

    /// <summary>A line through each stretch's extremes, which loses no peak.</summary>
    private static LineSeries Trace(Spectrum spectrum, ShiftRange view, OxyColor colour, string? name = null)
    {
        var series = new LineSeries
        {
            Color = colour,
            StrokeThickness = 1,
            Title = name is null ? null : PlotStyle.Plain(name),
        };
        var (first, count) = view.PointsOf(spectrum.Ppm.Span).GetOffsetAndLength(spectrum.Ppm.Length);
        var shown = PlotStyle.Thinned(spectrum.Real.Span.Slice(first, count), PointBudget);
        series.Points.AddRange(shown.Select(i => new DataPoint(spectrum.Ppm.Span[first + i], spectrum.Real.Span[first + i])));
        return series;
    }

    private static void AddRegion(PlotModel model, RegionArea area, int index)
    {
        var (range, colour) = (area.Region.Range, PlotStyle.Colour(1 + index % (PlotStyle.Colours - 1)));
        model.Annotations.Add(
            new RectangleAnnotation
            {
                MinimumX = range.Low,
                MaximumX = range.High,
                Fill = OxyColor.FromAColor(36, colour),
                Layer = AnnotationLayer.BelowSeries,
            }
        );

        // A series with one point is there for its entry in the legend.
        model.Series.Add(
            new LineSeries
            {
                Color = colour,
                StrokeThickness = 6,
                Title = $"{range} ppm: area {area.Area?.ToString() ?? "unknown"}",
                Points = { new(range.Low, 0) },
            }
        );
        foreach (var line in area.Lines)
        {
            var curve = new FunctionSeries(line.ValueAt, range.Low, range.High, 600) { Color = colour, StrokeThickness = 1 };
            model.Series.Add(curve);
        }
    }

    /// <summary>Peaks under a hundredth of the tallest in view get no label.</summary>
    private static void AddLabels(PlotModel model, IReadOnlyList<SpectrumPeak> peaks, ShiftRange view)
    {
        List<(double Ppm, double Height)> shown = [.. peaks.Where(peak => view.Contains(peak.Ppm)).Select(peak => (peak.Ppm, peak.Height))];
        var least = 0.01 * shown.Select(peak => peak.Height).DefaultIfEmpty().Max();
        var tall = shown.Where(peak => peak.Height > least);
        foreach (var label in PeakLabels.Of(tall, ppm => $"{Math.Round(ppm, 3) + 0:F3}", view.High - view.Low, MostLabels))
        {
            model.Annotations.Add(label);
        }
    }
}
