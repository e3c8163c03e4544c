using Nmr.Edge.Signals;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Messaging.Sparkplug;

/// <summary>The instrument as Sparkplug metrics.</summary>
internal sealed class NodeMetrics
{
    /// <summary>The unit of each value that a result has had. A birth must declare them all.</summary>
    private readonly OrderedDictionary<string, string> _units = [];

    public static IEnumerable<Metric> Of(Status status) =>
        [
            Text("Properties/Software", status.Software),
            new("Properties/Simulated", DataType.Boolean, status.Simulated),
            Text("Status/State", status.State),
            Text("Status/Method", status.Method),
            Text("Alarms/Active", string.Join(',', (status.Alarms ?? []).Select(alarm => alarm.Name))),
            Count("Alarms/Count", status.Alarms?.Count),
            new("Alarms/Blocking", DataType.Boolean, status.Alarms?.Any(alarm => alarm.Blocking)),
        ];

    public static IEnumerable<Metric> Of(Telemetry telemetry) =>
        [
            Amount("Health/Field", telemetry.FieldTesla, "T"),
            Amount("Health/Field Set Point", telemetry.SetPointTesla, "T"),
            Amount("Health/Coil", telemetry.CoilVolts, "V"),
            Amount("Health/Magnet Temperature", telemetry.MagnetCelsius, "°C"),
            Amount("Health/Pressure", telemetry.PressureMillibar, "mbar"),
            Amount("Health/Oven Temperature", telemetry.OvenCelsius, "°C"),
            Amount("Health/Processor Temperature", telemetry.ProcessorCelsius, "°C"),
            Amount("Health/Lateness P99", telemetry.Lateness?.P99, "s"),
            Count("Health/Outbox", telemetry.Outbox),
            Count("Health/Disk Free Bytes", telemetry.DiskFreeBytes),
        ];

    /// <returns>Whether the result has a value or a unit that is new, so that a birth must come before it.</returns>
    public bool Learn(Result? result)
    {
        var news = result?.Values.Where(value => _units.GetValueOrDefault(value.Key) != value.Value.Unit).ToList() ?? [];
        news.ForEach(value => _units[value.Key] = value.Value.Unit);
        return news.Count > 0;
    }

    /// <summary>A value that this result lacks is null, so that the last sample's cannot pass for this one's.</summary>
    public IEnumerable<Metric> Of(Result? result)
    {
        Metric[] metrics =
        [
            Count("Result/Seq", result?.Seq),
            Text("Result/Id", result?.Id.ToString()),
            new("Result/Time", DataType.DateTime, result?.Time),
            Text("Result/Method", result?.Method),
            Text("Result/Sample", result?.Sample),
            Text("Result/Verdict", result?.Verdict.ToString().ToLowerInvariant()),
            Text("Result/Class", result?.Class),
            Text("Result/Flags", result is null ? null : string.Join(',', result.Flags)),
            .. _units.SelectMany(known =>
            {
                Quantity? value = result?.Values.TryGetValue(known.Key, out var found) == true && found.Unit == known.Value ? found : null;
                return new[]
                {
                    Amount($"Values/{known.Key}", value?.Value, known.Value),
                    Amount($"U95/{known.Key}", value?.U95, known.Value),
                };
            }),
        ];
        return metrics.Select(metric => metric with { Time = result?.Time, IsBad = result?.Verdict == Verdict.Invalid });
    }

    private static Metric Text(string name, string? value) => new(name, DataType.String, value);

    private static Metric Count(string name, long? value) => new(name, DataType.Int64, value);

    private static Metric Amount(string name, double? value, string unit) => new(name, DataType.Double, value) { Unit = unit };
}
