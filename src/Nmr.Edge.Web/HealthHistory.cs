using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.Cycle;

namespace Nmr.Edge.Web;

/// <summary>The last hour of the instrument's readings, in memory.</summary>
internal sealed class HealthHistory(SampleSource source, TimeProvider time)
{
    private const int Kept = 1800;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    private static readonly (string Title, Func<Health, double?> Read)[] Strips =
    [
        ("Field error (µT)", health => 1e6 * (health.Tesla - health.SetPointTesla)),
        ("Coil (V)", health => health.CoilVolts),
        ("Magnet (°C)", health => health.Celsius),
        ("Pressure (nbar)", health => 1e6 * health.Gauges?.Millibar),
        ("Oven (°C)", health => health.Gauges?.Zones?.Oven),
    ];

    private readonly Lock _gate = new();
    private readonly Queue<(long At, Health Health)> _readings = [];

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Period, time);
        Health? last = null;
        while (await timer.WaitForNextTickAsync(stopping))
        {
            // The core reports between measurements, so a reading that has not changed is an old one.
            if (source.Health is { } health && !ReferenceEquals(health, last))
            {
                lock (_gate)
                {
                    _readings.Enqueue((time.GetTimestamp(), last = health));
                    _ = _readings.Count > Kept && _readings.TryDequeue(out _);
                }
            }
        }
    }

    /// <returns>Null until there is a line to draw.</returns>
    public string? ToSvg(PlotSize size)
    {
        (double Minutes, Health Health)[] readings;
        lock (_gate)
        {
            readings = [.. _readings.Select(each => (-time.GetElapsedTime(each.At).TotalMinutes, each.Health))];
        }

        var strips = Strips.Select(strip => (strip.Title, Points: Points(strip.Read))).Where(strip => strip.Points.Count > 1).ToList();
        return strips.Count > 0 ? size.Draw(() => ProcessPlots.Strips(strips)) : null;

        IReadOnlyList<(double, double)> Points(Func<Health, double?> read) =>
            [.. readings.Where(each => read(each.Health) is not null).Select(each => (each.Minutes, read(each.Health)!.Value))];
    }
}
