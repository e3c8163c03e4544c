using System.Globalization;
using Nmr.Edge.Analysis.ProcessControl;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Quality;

/// <summary>Puts each result on its control charts, raises their alarms, and flags the results that follow a drifted check sample.</summary>
/// <remarks>It stores nothing. At the start it goes over the journal's latest results again, so a restart clears no alarm.</remarks>
public sealed class QualityWatch
{
    /// <summary>More than any rule remembers.</summary>
    private const int Recalled = 100;

    /// <summary>A product's alarm stands until this many values in a row break no rule, so that it does not flicker.</summary>
    private const int CalmToClear = 5;

    private readonly Lock _gate = new();
    private readonly QualityPlan _plan;
    private readonly MeasuringCycle _cycle;
    private readonly TimeProvider _time;
    private readonly ProductChart[] _products;
    private readonly CheckChart? _checks;
    private volatile Flag? _drift;
    private (long At, TimeSpan Age)? _lastCheck;

    /// <summary>Make it before the cycle runs.</summary>
    public QualityWatch(QualityPlan plan, MeasuringCycle cycle, ResultArchive archive, TimeProvider time)
    {
        (_plan, _cycle, _time) = (plan, cycle, time);
        _products = [.. plan.Charts.Select(chart => new ProductChart(chart))];
        _checks = plan.Check is null ? null : new CheckChart(plan.Check.Chart);
        var products = archive.Newest(new ResultFilter { ExceptSample = plan.Check?.Sample }, Recalled);
        var checks = plan.Check is { } check ? archive.Newest(new ResultFilter { Sample = check.Sample }, Recalled) : [];
        foreach (var result in products.Concat(checks).OrderBy(row => row.Seq).Select(ResultArchive.Parse))
        {
            // A check from the future means that the clock is wrong, and its age unknown. It then counts as old.
            Add(result, time.GetUtcNow() - result.Time is { Ticks: >= 0 } age ? age : plan.Check?.Every ?? default);
        }

        cycle.Cautions.Add(() => _drift);
        cycle.Stored += result =>
        {
            Add(result, TimeSpan.Zero);
            Review();
        };
        Review();
    }

    /// <summary>Brings the alarms up to date. Call it now and then, since a check falls due by time alone.</summary>
    public void Review()
    {
        lock (_gate)
        {
            var due = _plan.Check is { } check && !(_lastCheck is var (at, age) && age + _time.GetElapsedTime(at) < check.Every);
            var troubles = _products.Select(product => product.Trouble).OfType<string>().ToList();
            Flag?[] flags =
            [
                _drift,
                due ? Flag.Warning("check-due", $"The check sample is due. Measure a sample named {_plan.Check?.Sample}.") : null,
                troubles.Count > 0 ? Flag.Warning("out-of-control", string.Join(' ', troubles)) : null,
            ];
            _cycle.Alarms.Report(nameof(QualityWatch), flags.OfType<Flag>());
        }
    }

    private static string Describe(ChartPoint point) => ControlChart.Meanings[point.Rules[0]];

    private void Add(Result result, TimeSpan age)
    {
        lock (_gate)
        {
            if (_plan.Check is not { } check || _checks is null || !check.Names(result))
            {
                Array.ForEach(_products, product => product.Add(result));
            }
            else if (check.Chart.ValueIn(result) is { } value)
            {
                var point = _checks.Add(result, value);
                var found = string.Create(
                    CultureInfo.InvariantCulture,
                    $"{check.Chart.Value} was {value:G5} in result {result.Seq}, against {check.Chart.Limits.Centre:G5}"
                );
                _lastCheck = (_time.GetTimestamp(), age);
                _drift =
                    point.Rules.Count == 0
                        ? null
                        : Flag.Warning(
                            "check-drift",
                            $"The check sample has drifted: {found} ({Describe(point)}). Find the cause or calibrate, then measure it again."
                        );
            }
        }
    }

    private sealed class ProductChart(ChartPlan plan)
    {
        private readonly ControlChart _chart = new(plan.Limits, plan.Rules);
        private int _calm;

        public string? Trouble { get; private set; }

        public void Add(Result result)
        {
            if (plan.ValueIn(result) is not { } value)
            {
                return;
            }

            if (_chart.Add(value) is { Rules.Count: > 0 } point)
            {
                (_calm, Trouble) = (0, Trouble ?? $"{plan.Value} went out of control at result {result.Seq}: {Describe(point)}.");
            }
            else if (++_calm >= CalmToClear)
            {
                Trouble = null;
            }
        }
    }
}
