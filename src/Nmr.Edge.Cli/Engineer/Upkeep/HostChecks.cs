using System.Net;
using System.Net.Sockets;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Messaging;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Station.Timekeeping;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary>The checks of <c>doctor</c>. Each failure says how to mend it.</summary>
internal static class HostChecks
{
    private const long LeastFreeBytes = 500L << 20;

    /// <summary>A conversion must be fetched before the next, which is 200 µs later at the board's highest rate.</summary>
    private const double MostLateMicroseconds = 150;

    public static Finding Recipe(ServicePlan settings)
    {
        try
        {
            var method = Method.Load(settings.Method, settings.DataFolder);
            settings.RigFor(method).Accept(method);
            return new("method", Passed: true, $"{method.Name} can run.");
        }
        catch (Exception error) when (error is InputException or UsageException)
        {
            return new("method", Passed: false, error.Message);
        }
    }

    /// <summary>The GPIO chip is locked by whoever uses it, so this never talks to the chips of a running service.</summary>
    public static IEnumerable<Finding> Parts(Rig rig)
    {
        try
        {
            return rig.Check();
        }
        catch (BoardException error)
        {
            return [new Finding("device", Passed: false, error.Message)];
        }
    }

    /// <summary>Runs an empty loop at 1 kHz for a second, on a thread that asks for what the core asks for.</summary>
    public static IEnumerable<Finding> Timing(int? processor)
    {
        List<Finding> findings = [];
        var thread = new Thread(() =>
        {
            findings.AddRange(
                RealTime
                    .Enter(processor)
                    .Select(finding => finding.Passed ? finding with { Message = $"The core gets {finding.Message}." } : finding)
            );
            var (clock, histogram) = (new MonotonicClock(), new LatenessHistogram());
            for (var period = 0; period < 1000; period++)
            {
                var due = clock.Now + BoardClock.Millisecond;
                clock.WaitUntil(due, CancellationToken.None);
                histogram.Record(clock.Now - due);
            }

            var late = histogram.Summarise();
            var mend =
                late.P99 > MostLateMicroseconds
                    ? " Fast sequences will repeat shots. Use a PREEMPT_RT kernel, and keep a processor free with isolcpus."
                    : "";
            findings.Add(
                new Finding(
                    "timing",
                    mend == "",
                    $"At 1 kHz, lateness is {late.P50:F0} µs (median), {late.P99:F0} µs (p99) and {late.Maximum:F0} µs at most.{mend}"
                )
            );
        });
        thread.Start();
        thread.Join();
        return findings;
    }

    /// <summary>A data folder that is not there yet is judged by the folder in which it would be made.</summary>
    public static Finding Disk(string dataFolder)
    {
        var folder = new DirectoryInfo(dataFolder);
        while (folder is { Exists: false, Parent: { } parent } && !File.Exists(folder.FullName))
        {
            folder = parent;
        }

        try
        {
            File.Create(Path.Join(folder.FullName, $".{Guid.NewGuid():N}.tmp"), 1, FileOptions.DeleteOnClose).Dispose();
            var free = new DriveInfo(folder.FullName).AvailableFreeSpace;
            var mend = free >= LeastFreeBytes ? "" : " Free some space, or choose another folder with --data.";
            return new("disk", mend == "", $"{dataFolder} has {free >> 20} MB free.{mend}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            const string mend = "Give this user a folder there, or choose another with --data.";
            return new("disk", Passed: false, $"Nothing can be written in {folder.FullName}. {mend}");
        }
    }

    public static async Task<Finding> BrokerAsync(BrokerAddress broker) =>
        await BrokerCheck.TroubleAsync(broker) is { } trouble
            ? new("broker", Passed: false, $"No link to {broker}. {trouble} Check that it runs, the address in --broker, and the firewall.")
            : new("broker", Passed: true, $"{broker} takes connections.");

    public static Finding EmbeddedBroker(IPEndPoint endpoint)
    {
        try
        {
            using var listener = new TcpListener(endpoint);
            listener.Start();
            return new("broker", Passed: true, $"The embedded broker can listen on {endpoint}.");
        }
        catch (SocketException error)
        {
            const string mend = "Unless the service itself is there, choose another with --mqtt-listen.";
            return new("broker", Passed: false, $"The embedded broker cannot listen on {endpoint}: {error.Message}. {mend}");
        }
    }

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

    /// <summary>Its mistakes are <see cref="Recipe"/>'s to report.</summary>
    public static Method? MethodIfSound(ServicePlan settings)
    {
        try
        {
            return Method.Load(settings.Method, settings.DataFolder);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
