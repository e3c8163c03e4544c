using System.Globalization;
using System.Numerics.Tensors;
using System.Xml;
using Nmr.Edge.Signals;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Nmr.Edge.Plots;

/// <summary>The one look of every plot.</summary>
internal static class PlotStyle
{
    public static readonly OxyColor Ink = OxyColor.FromRgb(0x22, 0x22, 0x22);

    /// <summary>Okabe and Ito's colours, which stay distinct to colour-blind readers.</summary>
    private static readonly OxyColor[] Palette =
    [
        .. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555" }.Select(OxyColor.Parse),
    ];

    public static int Colours => Palette.Length;

    public static OxyColor Colour(int index) => Palette[index % Palette.Length];

    public static PlotModel Model(string title, string subtitle) =>
        new()
        {
            Title = Plain(title),
            Subtitle = Plain(subtitle),
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            TitleFontSize = 17,
            SubtitleFontSize = 13,
            Background = OxyColors.White,
            TextColor = Ink,
            PlotAreaBorderThickness = new OxyThickness(0),
            Padding = new OxyThickness(16, 12, 28, 12),
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.BottomLeft,
                    LegendFontSize = 12,
                },
            },
        };

    public static Axis Axis(AxisPosition position, string title, bool logarithmic = false)
    {
        Axis axis = logarithmic ? new LogarithmicAxis() : new LinearAxis();
        (axis.Position, axis.Title, axis.Key) = (position, title, title);
        (axis.AxislineStyle, axis.MajorGridlineStyle, axis.MajorGridlineColor) = (
            LineStyle.Solid,
            LineStyle.Solid,
            OxyColor.FromRgb(0xE8, 0xE8, 0xE8)
        );
        (axis.MinimumPadding, axis.MaximumPadding, axis.AxisTitleDistance) = (0.02, 0.02, 12);
        return axis;
    }

    /// <summary>A logarithmic axis that may span many decades.</summary>
    public static Axis Decades(AxisPosition position, string title)
    {
        var axis = Axis(position, title, logarithmic: true);
        axis.LabelFormatter = value => value.ToString(value is > 0.0009 and < 20_000 ? "0.####" : "0.#e0", CultureInfo.InvariantCulture);
        return axis;
    }

    /// <param name="upright">The vertical axis, where the plot has several.</param>
    public static LineSeries Line(IEnumerable<DataPoint> points, OxyColor colour, double thickness, Axis? upright = null)
    {
        var line = new LineSeries
        {
            Color = colour,
            StrokeThickness = thickness,
            YAxisKey = upright?.Key,
        };
        line.Points.AddRange(points);
        return line;
    }

    /// <summary>The end of a result's caption.</summary>
    public static string Doubts(bool isValid, IReadOnlyList<Flag> flags) =>
        (isValid ? "" : "  INVALID") + (flags.Count > 0 ? $"  ({string.Join(", ", flags.Select(flag => flag.Name).Distinct())})" : "");

    /// <summary>The points to draw, in order: all if they fit the budget, else each stretch's extremes, which hides no peak.</summary>
    public static List<int> Thinned(ReadOnlySpan<double> values, int budget)
    {
        var stretch = values.Length <= budget ? 1 : 2 * values.Length / budget + 1;
        List<int> kept = [];
        for (var start = 0; start < values.Length; start += stretch)
        {
            var part = values.Slice(start, Math.Min(stretch, values.Length - start));
            kept.AddRange(
                new[] { start + TensorPrimitives.IndexOfMin(part), start + TensorPrimitives.IndexOfMax(part) }.Distinct().Order()
            );
        }

        return kept;
    }

    /// <summary>A user's text, without what XML cannot hold or OxyPlot would set as a subscript or superscript.</summary>
    public static string Plain(string text) =>
        string.Concat(text.Select(c => XmlConvert.IsXmlChar(c) && !char.IsControl(c) ? c : ' ')).Replace("_{", "_ {").Replace("^{", "^ {");

    public static string ToSvg(PlotModel model)
    {
        using var stream = new MemoryStream();

        // Not every viewer honours dominant-baseline, which the workaround avoids.
        new SvgExporter
        {
            Width = PlotSize.Current.Width,
            Height = PlotSize.Current.Height,
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new RoomyMeasurer(),
        }.Export(model, stream);
        return System.Text.Encoding.UTF8.GetString(stream.ToArray()).TrimStart('\uFEFF');
    }

    /// <summary>Several plots on one page, which is as large as their places.</summary>
    public static string ToSvg(IReadOnlyList<(PlotModel Model, OxyRect Place)> panels)
    {
        using var stream = new MemoryStream();
        var (width, height) = (panels.Max(panel => panel.Place.Right), panels.Max(panel => panel.Place.Bottom));
        using (
            var page = new SvgRenderContext(
                stream,
                width,
                height,
                true,
                new RoomyMeasurer(),
                OxyColors.White,
                useVerticalTextAlignmentWorkaround: true
            )
        )
        {
            foreach (var (model, place) in panels)
            {
                ((IPlotModel)model).Update(true);
                ((IPlotModel)model).Render(page, place);
            }

            page.Complete();
            page.Flush();
        }

        return System.Text.Encoding.UTF8.GetString(stream.ToArray()).TrimStart('\uFEFF');
    }

    /// <summary>Leaves room for a viewer with a wide font, since a legend is clipped to its measured size.</summary>
    private sealed class RoomyMeasurer() : PdfRenderContext(PlotSize.Current.Width, PlotSize.Current.Height, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.65 * fontSize * text.Length, 1.3 * fontSize);
    }
}
