namespace Nmr.Edge.Signals;

/// <summary>A relaxation signal as it was recorded: one window of raw points for each echo or delay.</summary>
public sealed record EchoTrain : Signal
{
    /// <param name="times">Seconds, one for each window.</param>
    /// <param name="real">The windows end to end, all of one length.</param>
    /// <param name="imaginary">As long as the real part, or empty where only one channel was recorded.</param>
    public EchoTrain(ReadOnlyMemory<double> times, ReadOnlyMemory<double> real, ReadOnlyMemory<double> imaginary = default)
    {
        if (times.IsEmpty ? !real.IsEmpty : real.IsEmpty || real.Length % times.Length != 0)
        {
            throw new ArgumentException("Every time needs a window of the same length.", nameof(real));
        }

        if (!imaginary.IsEmpty && imaginary.Length != real.Length)
        {
            throw new ArgumentException("The two parts differ in length.", nameof(imaginary));
        }

        Times = times;
        Real = real;
        Imaginary = imaginary;
    }

    public ReadOnlyMemory<double> Times { get; }

    public ReadOnlyMemory<double> Real { get; }

    public ReadOnlyMemory<double> Imaginary { get; }

    public int PointsPerWindow => Times.IsEmpty ? 1 : Real.Length / Times.Length;

    /// <summary>True where each window is a free induction decay, whose later points drift off resonance.</summary>
    public bool WindowsAreFids { get; init; }

    internal Experiment Experiment { get; init; }
}

/// <summary>What a file says of the experiment that made it.</summary>
internal enum Experiment
{
    /// <summary>Nothing, or that it is a decay.</summary>
    Unknown,

    /// <summary>A delay was stepped, as for a recovery or for single spin echoes.</summary>
    SteppedDelay,

    /// <summary>It measures T1.</summary>
    Recovery,
}
