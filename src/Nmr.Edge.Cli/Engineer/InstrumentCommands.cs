using System.CommandLine;
using System.Text.Json;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Engineer;

/// <summary>What the engineer's commands share: the service's configuration, a core of their own, and a safe way out.</summary>
internal static class InstrumentCommands
{
    /// <summary>However the work ends, the transmitter is off and the coil at zero when this returns.</summary>
    public static int WithCore(Rig rig, Action<CoreLink, CancellationToken> work)
    {
        using var stop = new StopSignal();
        using var core = rig.Link();
        try
        {
            Rig.Start(core, stop.Token);
            if (rig.Setup.Simulated)
            {
                Console.Error.WriteLine("No board is configured, so this is the simulator.");
            }

            work(core.Health.Failure is { } failure ? throw new InterlockException(failure) : core, stop.Token);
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
        using var output = Console.OpenStandardOutput();
        using (var json = new Utf8JsonWriter(output))
        {
            json.WriteStartObject();
            fields(json);
            json.WriteEndObject();
        }

        output.WriteByte((byte)'\n');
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
