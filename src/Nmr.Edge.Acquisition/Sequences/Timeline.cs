using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.PrawnDo;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Turns pulses and samples at absolute ticks into instructions, so that rounding cannot build up along a train.</summary>
internal sealed class Timeline
{
    /// <summary>The amplifier is unblanked, and the phase selected, this long before a pulse.</summary>
    public const long PulseLead = 5 * TicksPerMicrosecond;

    /// <summary>The receiver is enabled, and the counter shown, this long before a sample, for the ADC's filter to settle.</summary>
    public const long SampleLead = 20 * TicksPerMicrosecond;

    /// <summary>Several times the ADC's conversion time.</summary>
    public const long ConversionTime = 5 * TicksPerMicrosecond;

    public const int InstructionsPerEvent = 3;
    public const long TicksPerMicrosecond = 1000 / PulseInstruction.NanosecondsPerTick;
    public const double TicksPerSecond = 1e9 / PulseInstruction.NanosecondsPerTick;

    private readonly List<PulseInstruction> _instructions = [];
    private readonly List<long> _readyTicks = [];
    private ProgrammerOutputs _ready;
    private long _now;

    public PulseInstruction[] Instructions => [.. _instructions];

    public long[] ReadyTicks => [.. _readyTicks];

    public void Pulse(long start, long length, bool secondPhase)
    {
        var armed = ProgrammerOutputs.AmplifierUnblank | (secondPhase ? ProgrammerOutputs.SecondPhase : 0);
        IdleUntil(start - PulseLead);
        HoldUntil(start, armed);
        HoldUntil(start + length, armed | ProgrammerOutputs.TransmitGate);
    }

    public void Sample(long instant)
    {
        var counter = (ProgrammerOutputs)(_readyTicks.Count % Conversion.CounterPeriod * (int)ProgrammerOutputs.Counter);
        IdleUntil(instant - SampleLead);
        HoldUntil(instant, ProgrammerOutputs.ReceiverEnable | counter);
        HoldUntil(instant + ConversionTime, ProgrammerOutputs.ReceiverEnable | ProgrammerOutputs.Convert | counter);
        _ready ^= ProgrammerOutputs.SampleReady;
        _readyTicks.Add(_now);
    }

    public void IdleUntil(long tick) => HoldUntil(tick, ProgrammerOutputs.None);

    private void HoldUntil(long tick, ProgrammerOutputs outputs)
    {
        if (tick - _now < PulseInstruction.MinTicks)
        {
            throw new InvalidOperationException($"Events overlap at tick {tick}, which the sequence's checks should have refused.");
        }

        while (_now < tick)
        {
            // Taking half of the largest count never leaves a remainder that is too short.
            var ticks = tick - _now <= uint.MaxValue ? (uint)(tick - _now) : uint.MaxValue / 2;
            _instructions.Add(new PulseInstruction((ushort)(outputs | _ready), ticks));
            _now += ticks;
        }
    }
}
