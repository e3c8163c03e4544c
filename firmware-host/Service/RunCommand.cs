using System.CommandLine;
using System.Net;
using System.Runtime.InteropServices;
using Nmr.Edge.Cli.Engineer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Instruments;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Service;

/// <summary><c>nmr-edge run</c>, the composition root. What can be misconfigured is opened before the host starts, so it fails with one plain line.</summary>
internal static partial class RunCommand
{
    public static Command Create(IReadOnlyList<ServicePart> parts) =>
        Commands.Create(
            "run",
            "Measure samples, store each result and publish it. With no instrument configured, one is simulated.",
            "--sim-speed max --samples 100",
            ServiceSettings.All(parts)
        ).Runs(flags => RunAsync(new ServiceSettings(parts, flags)));

    private static async Task<int> RunAsync(ServiceSettings settings)
    {
        var method = Method.Load(settings.Method, settings.DataFolder);
        var rig = settings.RigFor(method);
        using var logging = LoggerFactory.Create(builder => builder.AddTerminal());
        var logger = logging.CreateLogger("run");

        // The port comes before the journal, so that a second copy of the service hears about the port, the commoner clash.
        await using var embedded = await Delivery.ListenAsync(settings);
        using var journal = new Journal(settings.DataFolder);
        var (control, alarms) = (new LineControl(TimeProvider.System), new AlarmPanel(settings.Instrument, TimeProvider.System));
        using var core = CoreCommand.Link(rig.Setup, settings.Hardware.TwinFor(method), () => journal.LastSeq + 1, announces: true);
        core.Asking += control.Beat;
        var source = rig.Open(new(method, core, settings.DataFolder, alarms) { Journal = journal, Logger = logger });
        rig.Bench.Narrate(source.Measurer, logger);
        Study.Warn(method.SequenceWarnings, method.Name);
        if (rig.Setup.HasCore)
        {
            Rig.Start(core, CancellationToken.None);
        }

        var cycle = new MeasuringCycle(settings.Instrument, method, source, journal, TimeProvider.System)
        {
            Control = control,
            Alarms = alarms,
        };
        var delivery = new Delivery(settings, embedded, journal.Outbox, alarms, logger);
        using var worker = new Worker(settings, cycle, core, delivery, logger) { SafeState = rig.Setup.SafeState };

        using var monitor = new StationMonitor(settings.Instrument, rig.Setup.Simulated, cycle, journal.Folder, TimeProvider.System);
        var station = new OpenStation(settings, journal, cycle, delivery, logger) { Worker = worker, Monitor = monitor };
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        builder.Services.AddSingleton(logging);
        foreach (
            var service in (IHostedService[])[delivery, .. settings.Parts.Select(open => open(station)).OfType<IHostedService>(), worker]
        )
        {
            builder.Services.AddSingleton(service);
        }

        using var host = builder.Build();
        var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        worker.Finished += lifetime.StopApplication;

        // The host handles Ctrl-C and SIGTERM. A closed terminal must also stop the transmitter.
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            lifetime.StopApplication();
        });

        Announce(settings, rig.Setup, cycle.Method, embedded?.Address.ToString(), logger);
        await host.RunAsync();
        return worker.Status;
    }

    private static void Announce(ServiceSettings settings, InstrumentSetup setup, Method method, string? embedded, ILogger logger)
    {
        var twin = settings.Hardware.Twins;
        var source = setup.Simulated
            ? $"the simulator ({(twin.Socket is null ? $"seed {twin.Simulator.Seed}" : $"at {twin.Socket}")})"
            : setup.Description;
        var brokers = string.Join(" and ", new[] { settings.Broker?.ToString(), embedded }.OfType<string>());
        var outlet =
            brokers.Length > 0 ? $"and are published under nmr-edge/{settings.Instrument}/ at {brokers}" : "only, since MQTT is off";
        LogStart(logger, method.Name, source, settings.DataFolder, outlet);
        if (settings.Access.Tls is null && (IsWide(settings.Http) || IsWide(settings.Listen)))
        {
            LogInClear(logger);
        }

        static bool IsWide(IPEndPoint? listener) => listener is not null && !IPAddress.IsLoopback(listener.Address);
    }

    [LoggerMessage(LogLevel.Information, "Running {Method} on {Source}. Results go to {Data} {Outlet}. Ctrl-C stops.")]
    private static partial void LogStart(ILogger logger, string method, string source, string data, string outlet);

    [LoggerMessage(LogLevel.Warning, "Passwords and results cross the network unencrypted. Give --tls-cert and --tls-key.")]
    private static partial void LogInClear(ILogger logger);
}
