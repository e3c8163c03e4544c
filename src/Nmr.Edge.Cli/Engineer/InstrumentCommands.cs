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
}
