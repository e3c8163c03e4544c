using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Nmr.Edge.Acquisition.Line;
using Nmr.Edge.Acquisition.Readout;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Sim;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Service;

/// <summary><c>nmr-edge run</c>, the composition root. What can be misconfigured is opened before the host starts, so it fails with one plain line.</summary>
internal static partial class RunCommand
{
    public static Command Create()
    {
        var command = Commands.Create(
            "run",
            "Measure samples, store each result and publish it. With no board configured, the instrument is simulated.",
            "--sim-speed max --samples 100",
            ServiceSettings.All
        );
        command.SetAction((flags, _) => RunAsync(new ServiceSettings(flags)));
        return command;
    }

    private static async Task<int> RunAsync(ServiceSettings settings)
    {
        var method = Method.Load(settings.Method, settings.DataFolder);
        using var logging = LoggerFactory.Create(builder => builder.AddTerminal());
        var logger = logging.CreateLogger("run");

        // The port comes before the journal, so that a second copy of the service hears about the port, the commoner clash.
        await using var embedded = await Delivery.ListenAsync(settings.Listen);
        using var journal = new Journal(settings.DataFolder);
        using var truth = settings is { Inbox: null, Board.Devices: null, TruthFile: { } path } ? OpenTruth(path) : null;
        var simulator = settings.Simulator with { FirstSerial = journal.LastSeq + 1, Truth = truth };
        using var board = settings.Inbox is null ? OpenBoard(settings.Board, simulator) : null;
        SampleSource source = (settings.Inbox, board) switch
        {
            ({ } inbox, _) => new InboxSource(inbox, journal, TimeProvider.System, logger),
            (_, { } open) => OpenLine(method, open, settings.Board, logger),
            _ => throw new UnreachableException(),
        };
        var cycle = new MeasuringCycle(settings.Instrument, method, source, journal, TimeProvider.System);
        var delivery = new Delivery(settings, embedded, journal.Outbox, logger);
        using var worker = new Worker(settings, cycle, delivery, logger);

        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        builder.Services.AddSingleton(logging).AddSingleton<IHostedService>(delivery).AddSingleton<IHostedService>(worker);
        using var host = builder.Build();
        var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        worker.Finished += lifetime.StopApplication;

        // The host handles Ctrl-C and SIGTERM. A closed terminal must also stop the transmitter.
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            lifetime.StopApplication();
        });

        Announce(settings, method, embedded?.Address.ToString(), logger);
        await host.RunAsync();
        return worker.Status;
    }

    private static LineSource OpenLine(Method method, ReferenceBoard board, BoardSettings settings, ILogger logger)
    {
        try
        {
            var feeder = new Feeder(board, settings.WeighingUncertainty);
            return new LineSource(method, settings.Probe, new Spectrometer(board), feeder, logger) { Simulated = settings.Devices is null };
        }
        catch (SequenceException error)
        {
            throw new UsageException($"In [probe] of the configuration, {error.Message}");
        }
    }

    /// <summary>A configured board that fails is an error. It never falls back to the simulator.</summary>
    private static ReferenceBoard OpenBoard(BoardSettings settings, SimulatorOptions simulator) =>
        new(
            settings.Devices is { } devices ? LinuxWires.Open(devices) : new SimulatedInstrument(simulator).Connect(),
            settings.Probe.RangeVolts
        );

    private static FileStream OpenTruth(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"--sim-truth cannot be written. {error.Message}");
        }
    }

    private static void Announce(ServiceSettings settings, Method method, string? embedded, ILogger logger)
    {
        var source =
            settings.Inbox is { } inbox ? $"the files in {inbox.Folder}"
            : settings.Board.Devices is null ? $"the simulator (seed {settings.Simulator.Seed})"
            : "the board";
        var brokers = string.Join(" and ", new[] { settings.Broker?.ToString(), embedded }.OfType<string>());
        var outlet =
            brokers.Length > 0 ? $"and are published under nmr-edge/{settings.Instrument}/ at {brokers}" : "only, since MQTT is off";
        LogStart(logger, method.Name, source, settings.DataFolder, outlet);
        if (settings.AsksForHttp)
        {
            LogNoHttp(logger);
        }
    }

    [LoggerMessage(LogLevel.Information, "Running {Method} on {Source}. Results go to {Data} {Outlet}. Ctrl-C stops.")]
    private static partial void LogStart(ILogger logger, string method, string source, string data, string outlet);

    [LoggerMessage(LogLevel.Warning, "This version serves nothing over HTTP, so --http has no effect.")]
    private static partial void LogNoHttp(ILogger logger);
}
