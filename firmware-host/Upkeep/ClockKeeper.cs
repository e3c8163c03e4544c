using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Station.Timekeeping;

namespace Nmr.Edge.Host.Upkeep;

/// <summary>Flags results, and keeps an alarm up, while the wall clock is doubtful.</summary>
internal static class ClockKeeper
{
    private static readonly Setting Clock = new(
        "clock",
        "ntp|local",
        "With ntp, results are flagged until a time service has set the clock. Default: ntp on a board, else local."
    );

    public static ServicePart Part { get; } = new([Clock], [], Read);

    private static PartOpener Read(SettingValues values)
    {
        var ntp = values.Value<bool>(Clock, text => text is "ntp" or "local" ? text == "ntp" : null, "ntp or local");
        return station =>
        {
            var newest = Journal.Read(station.Journal.Folder, last: 1).Select(Result.FromJson).FirstOrDefault()?.Time;
            var watch = new ClockWatch(
                TimeProvider.System,
                KernelClock.IsSynchronised,
                ntp ?? !station.Settings.Hardware.Simulated,
                newest
            );
            station.Cycle.Cautions.Add(watch.Doubt);
            return Chore.Every(TimeSpan.FromSeconds(2), () =>
                station.Cycle.Alarms.Report(nameof(ClockKeeper), watch.Doubt() is { } doubt ? [doubt] : [])
            );
        };
    }
}
