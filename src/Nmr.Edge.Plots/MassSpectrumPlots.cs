using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Plots;

/// <summary>Mass spectra and what is found from them, as SVG.</summary>
public static class MassSpectrumPlots
{
    private const string Abundance = "Relative abundance (%)";
    private const int MostPanels = 5;

    public static string Spectrum(string title, string subtitle, MassSpectrum spectrum)
    {
        var chart = new Chart(title, subtitle);
        chart.Add("m/z", Abundance).Spectrum(spectrum, PlotStyle.Colour(0));
        return chart.ToSvg();
    }

    /// <summary>A measured spectrum above a reference, which points down.</summary>
    public static string HeadToTail(string title, string subtitle, MassSpectrum measured, MassSpectrum? reference)
    {
        var chart = new Chart(title, subtitle);
        var panel = chart.Add("m/z", Abundance);
        panel.Spectrum(measured, PlotStyle.Colour(0), "Measured");
        if (reference is not null)
        {
            panel.Spectrum(reference, PlotStyle.Colour(1), reference.Name, sign: -1);
            panel.Y.LabelFormatter = value => $"{Math.Abs(value):F0}";
        }

        return chart.ToSvg();
    }

    /// <summary>Each component's spectrum, under their shares of each mixture.</summary>
    public static string Factors(string title, FactorResult result, bool againstTime)
    {
        var shown = result.Components.Take(MostPanels).ToList();
        var chart = new Chart(
            title,
            $"{result.Components.Count} components"
                + (result.Components.Count > MostPanels ? $", of which the first {MostPanels} are drawn" : "")
        );
        var amounts = chart.Add(againstTime ? "Time (s)" : "Mixture", "Ion current", 0.72, 1, axisOnTop: true);
        amounts.X.MajorGridlineStyle = OxyPlot.LineStyle.None;
        amounts.X.MinimumMajorStep = againstTime ? 0 : 1;
        Chart.Panel? panel = null;
        foreach (var (index, component) in shown.Index())
        {
            var profile = result.ProfileOf(component);
            amounts.Line(MassDrawing.Points(profile.Times, profile.Intensities), PlotStyle.Colour(index), $"Key m/z {component.PureMass}");
            var (bottom, top) = (0.68 * (shown.Count - 1 - index) / shown.Count, 0.68 * (shown.Count - index) / shown.Count - 0.04);
            panel = panel is null ? chart.Add("m/z", "%", bottom, top) : chart.Add(panel, "%", bottom, top);
            panel.Spectrum(
                new MassSpectrum(Array.ConvertAll(result.Masses, mass => (double)mass), component.Spectrum),
                PlotStyle.Colour(index)
            );
            panel.X.MajorGridlineStyle = OxyPlot.LineStyle.None;
        }

        amounts.Model.Legends[0].LegendOrientation = OxyPlot.Legends.LegendOrientation.Horizontal;
        return chart.ToSvg();
    }

    /// <summary>The calibrant's spectrum on the new axis, above each ion's error.</summary>
    public static string Calibration(string title, MassCalibration calibration, MassSpectrum scan)
    {
        var chart = new Chart(
            title,
            calibration.Axis is { } found ? $"{calibration.Matches.Count} ions, degree {found.Degree}" : "The calibrant was not found"
        );
        var spectrum = chart.Add("m/z", Abundance, 0.44, 1);
        spectrum.Spectrum(MassArithmetic.Calibrated(scan, calibration.Axis ?? MassAxis.Identity), PlotStyle.Colour(0));
        var errors = chart.Add(spectrum, "Mass error (u)", 0, 0.38);
        errors.Y.ExtraGridlines = [0];
        if (calibration.Matches.Any(match => match.ErrorBefore is not null))
        {
            errors.Points(calibration.Matches.Select(match => (match.Ion.Mass, match.ErrorBefore ?? double.NaN)), 1, "Before");
        }

        errors.Points(calibration.Matches.Select(match => (match.Ion.Mass, match.Error)), 0, "After");
        return chart.ToSvg();
    }

    /// <summary>Each compound's standards and line, with the samples where they fall on it.</summary>
    public static string Quantitation(
        string unit,
        IReadOnlyList<(
            string Name,
            IReadOnlyList<(double, double)> Standards,
            IReadOnlyList<(double, double)> Line,
            IReadOnlyList<(double, double)> Samples
        )> compounds
    )
    {
        var chart = new Chart("Calibration lines", "Dots are standards, and diamonds are samples");
        var panel = chart.Add(unit.Length > 0 ? $"Amount ({unit})" : "Amount", "Response");
        foreach (var (index, (name, standards, line, samples)) in compounds.Index())
        {
            // A style picks the colour by one remainder and the marker by another.
            int Style(int marker) =>
                Enumerable.Range(0, 4).Select(turn => index + turn * PlotStyle.Colours).FirstOrDefault(style => style % 4 == marker, index);
            panel.Line(line, PlotStyle.Colour(index), name);
            panel.Points(standards, Style(0));
            panel.Points(samples, Style(3));
        }

        return chart.ToSvg();
    }
}
