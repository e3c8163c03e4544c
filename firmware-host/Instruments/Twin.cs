using System.Net;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Station.Instruments;

namespace Nmr.Edge.Host.Instruments;

/// <summary>How a twin runs.</summary>
/// <param name="Socket">Where `nmr-edge simulate` runs it. Null is within this process.</param>
internal sealed record TwinOptions(SimulatorOptions Simulator, string? Socket, string? TruthFile)
{
    /// <summary>With the truth file open.</summary>
    public SimulatorOptions Open()
    {
        try
        {
            return TruthFile is null
                ? Simulator
                : Simulator with { Truth = new FileStream(TruthFile, FileMode.Append, FileAccess.Write, FileShare.ReadWrite) };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"--sim-truth cannot be written. {error.Message}");
        }
    }
}

/// <summary>Joins one kind of instrument to its simulator.</summary>
/// <param name="name">As <c>--sim-instrument</c> gives it.</param>
internal abstract class Twin(string name)
{
    public const string Usual = "board";

    public string Name => name;

    /// <summary>Whether it can run in a process of its own, behind <c>--sim-socket</c>.</summary>
    public virtual bool HasSocket => false;

    public abstract bool Suffers(InstrumentSetup setup, SimulatorFault fault);

    /// <summary>Gives the same setup with simulated hardware behind it, for as long as this process lives.</summary>
    public abstract InstrumentSetup Attach(InstrumentSetup setup, TwinOptions options);

    /// <summary>Runs it for other processes until it is stopped.</summary>
    /// <param name="listening">Is told where, once clients can connect.</param>
    public virtual void Serve(
        InstrumentSetup setup,
        TwinOptions options,
        IPEndPoint? listen,
        Action<string> listening,
        CancellationToken stop
    ) => throw new UsageException("`nmr-edge simulate` has only the NMR instruments.");
}
