using Nmr.Edge.Station.Cycle;

namespace Nmr.Edge.Station.Samplers;

/// <summary>Which sampler serves the instrument.</summary>
internal sealed record SamplerSettings(string Name)
{
    public const string Feeder = "feeder",
        Hand = "hand",
        Timer = "timer";

    public static IReadOnlyList<string> Names { get; } = [Feeder, Hand, Timer];

    /// <summary>The timer's period.</summary>
    public TimeSpan Every { get; init; }

    /// <summary>What the timer's cell holds.</summary>
    public double? Grams { get; init; }

    /// <param name="weighing">The standard uncertainty of a mass, in grams.</param>
    public SampleSource Serve(Instrument instrument, double weighing, TimeProvider time)
    {
        var sampler = Name switch
        {
            Hand => new HandSampler(),
            Timer => new TimerSampler(Every, Samples.Label.Weighed(Grams, weighing), time),
            _ => instrument.Feeder,
        };
        return new ProductionLine(instrument, sampler) { WeighingUncertainty = weighing };
    }
}
