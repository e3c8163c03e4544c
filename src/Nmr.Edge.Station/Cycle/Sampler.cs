using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Cycle;

/// <summary>The socket for what brings a sample, says what is known of it, and takes it away. This one has a sample ready at any time.</summary>
/// <param name="name">As <c>--sampler</c> and the status give it.</param>
internal class Sampler(string name)
{
    public string Name => name;

    /// <summary>Until it has the next sample. Null where only an operator's order brings one.</summary>
    public virtual TimeSpan? DueIn => TimeSpan.Zero;

    /// <summary>A sample with no name is called this and its result's number.</summary>
    public virtual string Unnamed => "sample";

    /// <returns>Null within a few seconds if none came.</returns>
    public virtual Label? TryBring(CancellationToken cancellation) => new();

    /// <summary>Called once that sample's result is safely stored.</summary>
    public virtual void TakeAway(Verdict verdict) { }
}
