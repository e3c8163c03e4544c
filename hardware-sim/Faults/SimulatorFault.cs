namespace Nmr.Edge.Sim.Faults;

/// <summary>Something that goes wrong with the simulated instrument.</summary>
/// <param name="Name">One of <see cref="Names"/>.</param>
/// <param name="Seconds">How long it lasts, in simulated time. Null is until the run ends.</param>
public sealed record SimulatorFault(string Name, double? Seconds = null)
{
    public static IReadOnlyCollection<string> Names { get; } =
    [.. FaultList.Switches.Keys.Union(MassSpectrometer.SpectrometerFaults.Switches.Keys)];

    /// <summary>False for a fault that only a mass spectrometer can have.</summary>
    public bool StrikesNmr => FaultList.Switches.ContainsKey(Name);

    internal bool StrikesMarcos => Name.StartsWith("console-", StringComparison.Ordinal);
}
