namespace Nmr.Edge.Plots;

/// <summary>An oven's program, over a row for each thing that happens during it.</summary>
public static class SchedulePlot
{
    public static string Svg(
        string title,
        string subtitle,
        IReadOnlyList<(double Time, double Celsius)> oven,
        IReadOnlyList<(double Time, string What)> events
    )
    {
        var chart = new Chart(title, subtitle);
        string[] names = [.. events.Select(next => next.What).Distinct()];
        var rows = chart.AddRows("Time (min)", names, 0, 0.48);
        rows.Points(events.Select(next => (next.Time / 60, (double)Array.IndexOf(names, next.What))), style: 1);
        chart.Add(rows, "Oven (°C)", 0.54, 1).Line(oven.Select(point => (point.Time / 60, point.Celsius)), PlotStyle.Colour(0), width: 2);
        return chart.ToSvg();
    }
}
