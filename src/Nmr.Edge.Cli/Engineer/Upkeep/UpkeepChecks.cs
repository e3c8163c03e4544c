using Nmr.Edge.Hardware;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Station.Timekeeping;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary>What <c>doctor</c> says of the journal and the clock.</summary>
internal static class UpkeepChecks
{
    public static IEnumerable<Finding> Journal(string folder)
    {
        try
        {
            return JournalSummary.ExistsIn(folder)
                ? [new Finding("journal", Passed: true, Describe(JournalSummary.Of(folder, verify: true)))]
                : [];
        }
        catch (JournalException error)
        {
            if (error.IsDamage)
            {
                Station.Storage.Journal.RepairAtNextStart(folder);
            }

            return [new Finding("journal", Passed: false, error.Message)];
        }
    }

    public static Finding Clock() =>
        KernelClock.IsSynchronised()
            ? new("clock", Passed: true, "A time service keeps the clock.")
            : new("clock", Passed: false, "No time service keeps the clock. See `timedatectl timesync-status`.");

    private static string Describe(JournalSummary journal) =>
        $"It is sound: {journal.Bytes >> 20} MB, revision {journal.Revision}, seq {journal.FirstSeq} to {journal.LastSeq}, "
        + $"raw signals from {journal.FirstSignal}, {journal.Waiting} waiting to be sent, {journal.SetAside} set aside.";
}
