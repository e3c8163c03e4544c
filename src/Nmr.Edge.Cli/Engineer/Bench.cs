using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer;

/// <summary>One run of an engineer's command.</summary>
internal sealed record BenchJob(ParseResult Flags, Rig Rig, Method Method, string DataFolder);

/// <summary>What the engineer's commands and the service's log do differently for one family of instruments. This one has nothing to offer.</summary>
internal class Bench
{
    /// <summary>The converter that <c>monitor</c> and <c>ramp</c> read unless they are told.</summary>
    public virtual string Converter => "hall";

    /// <summary>The options of <c>tune</c> that only this family takes.</summary>
    public virtual IReadOnlyList<Option> TuneOptions => [];

    /// <param name="fresh">Leaves the stored tuning aside.</param>
    public virtual int Tune(BenchJob job, bool fresh) => throw new UsageException("This instrument has nothing to tune.");

    /// <summary>Checks what the method acquires, and prints its timing.</summary>
    /// <param name="plot">Where to draw it, if anywhere.</param>
    public virtual int ShowSequence(BenchJob job, string? plot) => throw new UsageException("This instrument plays no sequence.");

    /// <summary>For <c>monitor --mz</c>: what keeps an instrument at one mass before each reading. Null if this family has no masses.</summary>
    public virtual Action<Instrument, CancellationToken>? StayAt(double mass, bool calibrant) => null;

    /// <summary>Has the service's log say what the instrument will do, and what each tuning finds.</summary>
    public virtual void Narrate(Instrument instrument, ILogger logger) { }
}
