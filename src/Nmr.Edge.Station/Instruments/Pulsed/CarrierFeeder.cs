using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samplers;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Instruments.Pulsed;

/// <summary>The sampler that takes each sample from the hopper, past the code reader and the balance, and out through the reject gate.</summary>
internal sealed class CarrierFeeder(CoreLink core, Interlocks interlocks, AlarmPanel alarms) : Sampler(SamplerSettings.Feeder)
{
    private static readonly Flag NoFeed = Flag.Invalid(
        "no-feed",
        "No sample reaches the balance. Check the hopper and the feeder; the line goes on when one arrives."
    );

    public override string Unnamed => "unread";

    public override Label? TryBring(CancellationToken cancellation)
    {
        var fed = core.Load(cancellation);
        alarms.Report("feed", fed is null ? [NoFeed] : []);
        return fed is null ? null : new Label { Name = fed.Code, Mass = fed.Mass, Flags = fed.Flags };
    }

    /// <summary>If the core cannot move the sample, the gate rests at reject, and the next load sends it there.</summary>
    public override void TakeAway(Verdict verdict)
    {
        try
        {
            core.Release(accept: verdict == Verdict.Pass);
        }
        catch (InterlockException error)
        {
            interlocks.Review([error.Cause]);
        }
    }
}
