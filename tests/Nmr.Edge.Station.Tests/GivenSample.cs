using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Tests;

/// <summary>An instrument that measures whatever a test hands it.</summary>
internal sealed class GivenSample(Sample? first = null) : Instrument
{
    public Sample? Next { get; set; } = first;

    public override Sampler Feeder { get; } = new("given");

    public override Sample? TryMeasure(Func<CancellationToken, Label?> bring, CancellationToken cancellation) =>
        bring(cancellation) is null ? null : Next;
}
