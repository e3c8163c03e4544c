using Nmr.Edge.Hardware.PrawnDo;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>The phases of one shot, in degrees.</summary>
internal readonly record struct ShotPhases(double Excitation, double Refocusing, double Receiver);

/// <summary>A sequence that has passed its checks: instructions, the instants of its samples, and the phases of each shot.</summary>
public sealed class PulseProgram
{
    internal PulseProgram() { }

    internal double FrequencyHz { get; init; }

    internal PulseInstruction[] Instructions { get; init; } = [];

    /// <summary>When each conversion can be read, in ticks from the program's start.</summary>
    internal long[] ReadyTicks { get; init; } = [];

    /// <summary>When each sample is taken, in seconds from the middle of the excitation.</summary>
    internal double[] SampleTimes { get; init; } = [];

    internal ShotPhases[] Shots { get; init; } = [];
}
