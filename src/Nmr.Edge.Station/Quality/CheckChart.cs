using Nmr.Edge.Analysis.ProcessControl;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Quality;

/// <summary>The check sample's chart. It starts again with each new calibration, which earlier checks say nothing about.</summary>
internal sealed class CheckChart(ChartPlan plan)
{
    private ControlChart? _chart;
    private string? _calibrations;

    public ChartPoint Add(Result result, double value)
    {
        var calibrations = string.Join(' ', result.Provenance?.Calibrations.Values.Order(StringComparer.Ordinal).ToArray() ?? []);
        if (_chart is null || calibrations != _calibrations)
        {
            (_chart, _calibrations) = (new ControlChart(plan.Limits, plan.Rules), calibrations);
        }

        return _chart.Add(value);
    }
}
