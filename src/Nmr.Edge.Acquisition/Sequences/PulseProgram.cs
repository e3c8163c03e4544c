using System.Text.Json.Serialization;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>The phases of one shot, in degrees: the synthesiser's two, and the receiver's.</summary>
internal readonly record struct ShotPhases(double First, double Second, double Receiver);

/// <summary>The shot for one value of the variable delay. Ticks count from the program's start.</summary>
/// <param name="ReadyTicks">When each conversion can be read.</param>
/// <param name="QuietTick">When the recovery delay ends, and the coil must be still.</param>
internal sealed record ProgramRow(
    [property: JsonConverter(typeof(BlockConverter<PulseInstruction>))] PulseInstruction[] Instructions,
    [property: JsonConverter(typeof(BlockConverter<long>))] long[] ReadyTicks,
    long QuietTick,
    long EndTick
);

/// <summary>The mean of each row's shots, end to end, in volts. It is empty if a flag says why.</summary>
internal sealed record Averages(
    [property: JsonConverter(typeof(BlockConverter<double>))] double[] Real,
    [property: JsonConverter(typeof(BlockConverter<double>))] double[] Imaginary,
    IReadOnlyList<Flag> Flags
);

/// <summary>A sequence that has passed its checks: instructions, the instants of its samples, and the phases of each shot.</summary>
public sealed class PulseProgram
{
    [JsonConstructor]
    internal PulseProgram() { }

    [JsonInclude]
    internal ProbeSettings Probe { get; set; } = new();

    [JsonInclude]
    internal ProgramRow[] Rows { get; set; } = [];

    [JsonInclude]
    internal ShotPhases[] Shots { get; set; } = [];

    [JsonInclude]
    internal int DummyScans { get; set; }

    [JsonInclude]
    internal bool HoldsField { get; set; }

    /// <summary>The variable delay of each row, or none.</summary>
    internal double[] Delays { get; init; } = [];

    /// <summary>When each sample is taken, in seconds from the middle of the excitation.</summary>
    internal double[] SampleTimes { get; init; } = [];

    internal List<ShotEvent> FirstShot { get; init; } = [];

    internal double Seconds => Rows.Sum(row => (double)row.EndTick) * (DummyScans + Shots.Length) / Timeline.TicksPerSecond;

    /// <summary>The figures and events of this program, for people.</summary>
    public SequenceTiming Timing() =>
        new()
        {
            Seconds = Seconds,
            Shots = Rows.Length * (DummyScans + Shots.Length),
            Instructions = Rows.Max(row => row.Instructions.Length),
            DutyCycle = (double)FirstShot.Sum(pulse => pulse.Length) / Rows.Min(row => row.EndTick),
            Events =
            [
                .. FirstShot.Select(next => new TimedEvent(
                    (next.Tick - FirstShot[0].Tick) / Timeline.TicksPerSecond,
                    next.Length / Timeline.TicksPerSecond,
                    90 * next.Length / Timeline.TicksPerSecond / Probe.Pulse90,
                    (next.Step as PulseStep)?.Phases ?? []
                )),
            ],
        };

    /// <summary>One point for each delay is a curve over the delays. Several are a series of trains.</summary>
    internal Signal ToSignal(Averages averages)
    {
        var (real, imaginary, flags) = averages;
        var width = SampleTimes.Length;
        Signal signal =
            real.Length == 0 ? new EchoTrain(default, default)
            : Delays.Length == 0 || width == 1 ? new EchoTrain(Delays.Length == 0 ? SampleTimes : Delays, real, imaginary)
            : new EchoSeries(
                Delays,
                [
                    .. Delays.Select(
                        (_, row) =>
                            new EchoTrain(SampleTimes, real.AsMemory(row * width, width), imaginary.AsMemory(row * width, width))
                            {
                                Unit = "V",
                            }
                    ),
                ]
            );
        return signal with { Unit = "V", Flags = flags };
    }
}
