using System.Net.Sockets;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Messaging;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary>The checks of <c>doctor</c>. Each failure says how to mend it.</summary>
internal static class HostChecks
{
    private const long LeastFreeBytes = 500L << 20;

    /// <summary>A conversion must be fetched before the next, which is 200 µs later at the board's highest rate.</summary>
    private const double MostLateMicroseconds = 150;

    public static IEnumerable<Finding> Recipe(ServicePlan settings)
    {
        try
        {
            var method = Method.Load(settings.Method, settings.DataFolder);
            settings.RigFor(method).Accept(method);
            return [new Finding("method", Passed: true, $"{method.Name} can run.")];
        }
        catch (Exception error) when (error is InputException or UsageException)
        {
            return [new Finding("method", Passed: false, error.Message)];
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
    public static IEnumerable<Finding> Disk(string dataFolder)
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
            return
            [
                new Finding(
                    "disk",
                    free >= LeastFreeBytes,
                    $"{dataFolder} has {free >> 20} MB free.{(free >= LeastFreeBytes ? "" : " Free some space, or choose another folder with --data.")}"
                ),
            ];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return
            [
                new Finding(
                    "disk",
                    Passed: false,
                    $"Nothing can be written in {folder.FullName}. Give this user a folder there, or choose another with --data."
                ),
            ];
        }
    }

    public static async Task<IEnumerable<Finding>> BrokersAsync(ServicePlan settings)
    {
        List<Finding> findings = [];
        if (settings.Broker is { } broker)
        {
            var trouble = await BrokerCheck.TroubleAsync(broker);
            findings.Add(
                new Finding(
                    "broker",
                    trouble is null,
                    trouble is null
                        ? $"{broker} takes connections."
                        : $"No link to {broker}. {trouble} Check that it runs, the address in --broker, and the firewall."
                )
            );
        }

        if (settings.Listen is { } endpoint)
        {
            try
            {
                using var listener = new TcpListener(endpoint);
                listener.Start();
                findings.Add(new Finding("broker", Passed: true, $"The embedded broker can listen on {endpoint}."));
            }
            catch (SocketException error)
            {
                findings.Add(
                    new Finding(
                        "broker",
                        Passed: false,
                        $"The embedded broker cannot listen on {endpoint}: {error.Message}. Unless the service itself is there, choose another with --mqtt-listen."
                    )
                );
            }
        }

        return findings;
    }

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
