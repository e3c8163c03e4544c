using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.MassSpectrometer;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Instruments.MassBoard;

namespace Nmr.Edge.Host.Instruments;

/// <summary>The mass board's simulated chips, on the analyser that the method is for.</summary>
internal sealed class MassBoardTwin() : Twin(Usual)
{
    public override bool Suffers(InstrumentSetup setup, SimulatorFault fault) => ModelOf((MassBoardSetup)setup).Suffers(fault.Name);

    public override InstrumentSetup Attach(InstrumentSetup setup, TwinOptions options)
    {
        var spectrometer = new SimulatedSpectrometer(ModelOf((MassBoardSetup)setup), options.Open());
        if (!setup.Feeds)
        {
            spectrometer.Sampler.Step();
        }

        return (MassBoardSetup)setup with { Twin = spectrometer.Connect };
    }

    private static SpectrometerModel ModelOf(MassBoardSetup setup) =>
        new(setup.Settings.Analyser == Analyser.Sector, setup.Settings.HasChromatograph);
}
