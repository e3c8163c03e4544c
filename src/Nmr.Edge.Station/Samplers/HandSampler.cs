using Nmr.Edge.Station.Cycle;

namespace Nmr.Edge.Station.Samplers;

/// <summary>An operator puts each sample in, and then gives the order to measure it.</summary>
internal sealed class HandSampler() : Sampler(SamplerSettings.Hand)
{
    public override TimeSpan? DueIn => null;
}
