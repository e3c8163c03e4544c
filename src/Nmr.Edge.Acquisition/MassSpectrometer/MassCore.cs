using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Hardware.Boards;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>A mass spectrometer's core, on the caller's thread. When a chip fails it makes everything safe, and tries again at each wait.</summary>
/// <param name="connect">Opens the buses: at the first request, and again after a failure.</param>
public sealed class MassCore(Func<MassWires> connect, SpectrometerSettings settings)
    : CoreLink(new LocalCore(() => OpenMassBoard.On(connect(), settings)))
{
    internal override CoreWire Wire => MassRequest.Family;

    internal override bool IsBetweenSamples(CoreRequest request) => request is LoadRequest;
}
