using System.Xml.Linq;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Plots.Tests;

public class FitPlotTests
{
    [Fact]
    public void A_plot_has_every_point_and_its_residual_with_the_answer_and_a_users_name_as_text()
    {
        var svg = XDocument.Parse(FitPlot.ToSvg([("<script>&\u0001", Fit(100, 1))]));
        var texts = Named(svg, "text").Select(text => text.Value).ToList();
        Assert.Equal(200, Named(svg, "ellipse").Count());
        Assert.Contains("<script>& ", texts);
        Assert.Empty(Named(svg, "script"));
        Assert.Contains("Time (ms)", texts);
        Assert.Contains(texts, text => text.StartsWith("T2 = 80.0", StringComparison.Ordinal));
    }

    [Fact]
    public void A_long_curve_is_thinned() => Assert.InRange(FitPlot.ToSvg([("long", Fit(50_000, 1))]).Length, 20_000, 200_000);

    [Fact]
    public void A_curve_without_a_fit_is_drawn_and_marked() =>
        Assert.Contains("noise: no fit  INVALID  (no-signal)", FitPlot.ToSvg([("good", Fit(100, 1)), ("noise", Fit(100, 0))]));

    private static IEnumerable<XElement> Named(XDocument svg, string name) =>
        svg.Descendants().Where(element => element.Name.LocalName == name);

    private static RelaxationFit Fit(int echoes, double amplitude)
    {
        var times = Synthetic.Echoes(echoes, 0.5 / echoes);
        return Relaxation.Fit(
            new EchoTrain(times, Synthetic.Curve(times, t => amplitude * Math.Exp(-t / 0.08005), 1e-4)),
            new FitOptions { Components = 1 }
        );
    }
}
