using System.Globalization;
using System.Text;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Web;

/// <summary>The station in Prometheus's text format. What is not known has no line.</summary>
internal static class Metrics
{
    public static string Of(StationMonitor monitor, bool alive, bool? linked)
    {
        var (status, now, latest, text) = (monitor.Status, monitor.Telemetry, monitor.Latest, new StringBuilder());
        var identity = Labels(
            ("instrument", status.Instrument),
            ("method", status.Method),
            ("software", status.Software),
            ("simulated", Word(status.Simulated))
        );
        Family("info", "What is running.", (identity, 1));
        Family(
            "state",
            "1 for the state that the line is in.",
            new[] { Status.Running, Status.Paused, Status.Held }.Select(state => (Labels(("state", state)), Bit(state == status.State)))
        );
        Single("alive", "Whether the measuring cycle comes round.", Bit(alive));
        Family(
            "results_total",
            "Results since the service started.",
            Enum.GetValues<Verdict>().Select(verdict => (Labels(("verdict", Word(verdict))), (double?)monitor.CountOf(verdict)))
        );
        Single("last_seq", "The newest result's seq.", now.LastSeq);
        Single("last_result_timestamp_seconds", "The newest result's time.", latest?.Time.ToUnixTimeMilliseconds() / 1e3);
        Family(
            "value",
            "The newest result's values, unless it is invalid.",
            latest is { Verdict: not Verdict.Invalid }
                ? latest.Values.Select(each => (Labels(("name", each.Key), ("unit", each.Value.Unit)), (double?)each.Value.Value))
                : []
        );
        Single("alarms", "Alarms that stand.", status.Alarms?.Count);
        Family(
            "alarm",
            "1 for each alarm that stands.",
            (status.Alarms ?? []).Select(alarm => (Labels(("name", alarm.Name), ("blocking", Word(alarm.Blocking))), (double?)1))
        );
        Single("broker_connected", "Whether the link to the broker is up.", Bit(linked));
        Single("outbox_results", "Results that no broker has acknowledged.", now.Outbox);
        Single("field_tesla", "The field.", now.FieldTesla);
        Single("field_set_point_tesla", "The field that the loop holds.", now.SetPointTesla);
        Single("coil_volts", "The coil's drive.", now.CoilVolts);
        Single("magnet_celsius", "The magnet's temperature.", now.MagnetCelsius);
        Single("pressure_millibar", "The pressure in a mass spectrometer.", now.PressureMillibar);
        Single("filament_on", "Whether its filament emits.", Bit(now.FilamentOn));
        Single("oven_celsius", "The chromatograph's oven.", now.OvenCelsius);
        Single("processor_celsius", "The processor's temperature.", now.ProcessorCelsius);
        Single("loop_lateness_p99_seconds", "The 99th percentile of the field loop's lateness.", now.Lateness?.P99);
        Single("loop_lateness_max_seconds", "The field loop's worst lateness.", now.Lateness?.Max);
        Single("disk_free_bytes", "Free space beside the journal.", now.DiskFreeBytes);
        Single("journal_bytes", "The journal's size.", now.JournalBytes);
        Single("memory_bytes", "The service's resident memory.", now.MemoryBytes);
        Single("uptime_seconds", "Time since the service started.", now.Uptime);
        return text.ToString();

        void Single(string name, string help, double? value) => Family(name, help, ("", value));

        void Family(string name, string help, params IEnumerable<(string Labels, double? Value)> samples)
        {
            var type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
            text.Append(CultureInfo.InvariantCulture, $"# HELP nmr_edge_{name} {help}\n# TYPE nmr_edge_{name} {type}\n");
            foreach (var (labels, value) in samples.Where(sample => sample.Value is { } number && double.IsFinite(number)))
            {
                text.Append(CultureInfo.InvariantCulture, $"nmr_edge_{name}{labels} {value}\n");
            }
        }
    }

    private static double? Bit(bool? truth) =>
        truth is null ? null
        : truth.Value ? 1
        : 0;

    private static string Word<T>(T value) => $"{value}".ToLowerInvariant();

    private static string Labels(params (string Name, string? Value)[] labels) =>
        $"{{{string.Join(',', labels.Select(label => $"{label.Name}=\"{Escape(label.Value ?? "")}\""))}}}";

    private static string Escape(string text) => text.Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("\n", @"\n");
}
