using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Host.Instrument;

/// <summary>The hidden <c>nmr-edge core</c>, which is the real-time core's process, and how other commands start one.</summary>
internal static class CoreCommand
{
    private const string Name = "core";

    public static Command Create()
    {
        var command = new Command(Name, "The real-time core. Other commands start it.") { Hidden = true };
        command.SetAction(_ => Serve());
        return command;
    }

    /// <summary>A link to a core, whose process starts at the first request.</summary>
    /// <param name="firstSerial">Asked at each start, so that a new simulator does not repeat the codes of one that died.</param>
    public static CoreProcess Link(CoreSetup setup, Func<long>? firstSerial = null)
    {
        setup.OpenTruth()?.Dispose();
        var starts = 0;
        return new CoreProcess(Describe) { Slowness = setup.Simulated ? Math.Max(1, 1 / setup.Simulator.Speed) : 1 };

        ProcessStartInfo Describe()
        {
            var simulator = setup.Simulator with
            {
                Seed = unchecked(setup.Simulator.Seed + starts),
                FirstSerial = (firstSerial?.Invoke() ?? 1) + Math.Min(1, starts++),
            };
            var (program, arguments) = ThisProgram.With([Name]);
            return new ProcessStartInfo(program, arguments)
            {
                Environment =
                {
                    [CoreSetup.Variable] = JsonSerializer.Serialize(setup with { Simulator = simulator }, CoreSetupJson.Default.CoreSetup),

                    // No background threads that collect or recompile, and a small young generation, since all of it may be locked.
                    ["DOTNET_gcConcurrent"] = "0",
                    ["DOTNET_TieredPGO"] = "0",
                    ["DOTNET_GCgen0size"] = "400000",
                    ["DOTNET_EnableDiagnostics"] = "0",
                },
            };
        }
    }

    /// <summary>Starts the core and waits for its board.</summary>
    /// <exception cref="BoardException">A device cannot be opened, or a chip does not answer.</exception>
    public static void Open(CoreLink core, CancellationToken cancellation)
    {
        string[] fatal = ["board-fault", "core-fault", "adc-fault", "synthesiser-fault", "dac-fault"];
        if (core.Wait(0, cancellation).Faults.FirstOrDefault(fault => fatal.Contains(fault.Name)) is { } fault)
        {
            throw new BoardException(fault.Message);
        }
    }

    private static int Serve()
    {
        var setup = (
            Environment.GetEnvironmentVariable(CoreSetup.Variable) is { } json
                ? JsonSerializer.Deserialize(json, CoreSetupJson.Default.CoreSetup)
                : null
        ) ?? throw new UsageException("The core is started by the other commands. Run `nmr-edge run`.");

        // A terminal signals the service and the core alike. The service answers by closing the pipe, when it is ready to.
        using var stop = new StopSignal(PosixSignal.SIGINT, PosixSignal.SIGHUP);
        using var core = setup.Spectrometer is { } spectrometer
            ? (CoreLink)new MassCore(setup.Connector(spectrometer), spectrometer)
            : new InstrumentCore(setup.Connector(), setup.Settings);
        IReadOnlyList<Finding> findings = [];
        core.Opened += Announce;
        CoreServer.Serve(
            core,
            Console.OpenStandardInput(),
            Console.OpenStandardOutput(),
            () => findings = setup.WantsRealTime ? RealTime.Enter(setup.Processor) : [],
            stop.Token
        );
        return ExitStatus.Done;

        void Announce()
        {
            core.Opened -= Announce;
            if (setup.Announces)
            {
                var got = string.Join(", ", findings.Where(finding => finding.Passed).Select(finding => finding.Message));
                Console.Error.WriteLine(
                    $"The real-time core is process {Environment.ProcessId}, with {(got.Length > 0 ? got : "ordinary scheduling")}."
                );
                foreach (var finding in findings.Where(finding => !finding.Passed))
                {
                    Terminal.Warning(setup.Simulated ? $"{finding.Message} The simulator does not need it." : finding.Message);
                }
            }
        }
    }
}
