using System.CommandLine;
using System.Text.Json;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Host.Instrument;

/// <summary>What the engineer's commands share: the service's configuration, a core of their own, and a safe way out.</summary>
internal static class InstrumentCommands
{
    public static Setting[] Settings => [Installation.Config, .. HardwareSettings.All];

    /// <summary>However the work ends, the transmitter is off and the coil at zero when this returns.</summary>
    public static int WithCore(HardwareSettings hardware, Action<CoreLink, CancellationToken> work) => WithCore(hardware, null, work);

    /// <param name="method">With no board, it decides which instrument is simulated.</param>
    public static int WithCore(HardwareSettings hardware, Method? method, Action<CoreLink, CancellationToken> work)
    {
        using var stop = new StopSignal();

        // There is no line of samples to count, so faults start at once.
        var setup = CoreSetup.Of(hardware, method);
        using var core = CoreCommand.Link(setup with { Simulator = setup.Simulator with { SamplesBeforeFaults = 0 } });
        try
        {
            CoreCommand.Open(core, stop.Token);
            if (hardware.Simulated)
            {
                Console.Error.WriteLine("No board is configured, so this is the simulator.");
            }

            work(core, stop.Token);
            return ExitStatus.Done;
        }
        catch (OperationCanceledException)
        {
            return ExitStatus.Done;
        }
        catch (InterlockException error)
        {
            var misuse = error.Cause.Name == "wrong-request";
            Terminal.Error(misuse ? error.Message : $"{error.Cause.Name}: {error.Message}");
            return misuse ? ExitStatus.Usage : ExitStatus.Failed;
        }
    }

    /// <summary>This command's own flags, which neither the environment nor the configuration may set.</summary>
    public static SettingValues OwnFlags(ParseResult flags) => new(flags) { UseEnvironment = false };

    public static void PrintJson(Action<Utf8JsonWriter> fields)
    {
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            fields(json);
            json.WriteEndObject();
        }

        Console.WriteLine(System.Text.Encoding.UTF8.GetString(buffer.ToArray()));
    }

    /// <summary>Writes a value whose uncertainty is known well enough for the normal coverage factor.</summary>
    public static void WriteQuantity(this Utf8JsonWriter json, string name, double value, double u, string unit)
    {
        json.WriteStartObject(name);
        json.WriteNumber("value", value);
        json.WriteNumber("u", u);
        json.WriteNumber("u95", 1.96 * u);
        json.WriteString("unit", unit);
        json.WriteEndObject();
    }
}
