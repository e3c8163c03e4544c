using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Samplers;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>The sampler that steps to the next vial or gas, and reads its code. It sorts nothing.</summary>
internal sealed class VialFeeder(CoreLink core) : Sampler(SamplerSettings.Feeder)
{
    public override string Unnamed => "unread";

    public override Label? TryBring(CancellationToken cancellation) =>
        core.Load(cancellation) is { } fed ? new Label { Name = fed.Code, Flags = fed.Flags } : null;
}
