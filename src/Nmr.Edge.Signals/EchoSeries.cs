namespace Nmr.Edge.Signals;

/// <summary>An IR-CPMG measurement: one echo train for each delay after the inversion.</summary>
public sealed record EchoSeries : Signal
{
    /// <param name="delays">Seconds from the inversion to each train's first pulse.</param>
    /// <param name="trains">One for each delay, all with the same echo times and windows.</param>
    public EchoSeries(ReadOnlyMemory<double> delays, IReadOnlyList<EchoTrain> trains)
    {
        if (trains.Count != delays.Length || trains.Any(train => train.Real.Length != trains[0].Real.Length))
        {
            throw new ArgumentException("Every delay needs a train of the same length.", nameof(trains));
        }

        Delays = delays;
        Trains = trains;
    }

    public ReadOnlyMemory<double> Delays { get; }

    public IReadOnlyList<EchoTrain> Trains { get; }
}
