using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Marcos;

namespace Nmr.Edge.Acquisition.Consoles.Marcos;

/// <summary>A timeline as the edges of the sequencer's outputs. Each is rounded to its tick by itself, so a train cannot drift.</summary>
/// <remarks>The recovery delay is not in the words. The host waits for it, because a running program cannot be stopped.</remarks>
internal sealed class MarcosProgram
{
    private const int TransmitGate = 1,
        ReceiveGate = 2;
    private const int ReceiverOn = 0x40,
        LoadDecimation = 0x10,
        Receive = 0x100,
        HoldPhase = 0x8000;

    /// <summary>No gate opens before this tick, by which the oscillator and the filter are set up.</summary>
    private const long SetUpTicks = 300;

    private readonly MarcosSettings _settings;
    private readonly PulseProgram _program;
    private readonly Timeline _row;

    /// <summary>The tick of the timeline's zero.</summary>
    private readonly long _zero;

    /// <exception cref="SequenceException">It needs more samples than a reply can hold.</exception>
    public MarcosProgram(MarcosSettings settings, PulseProgram program, Timeline row)
    {
        (_settings, _program, _row) = (settings, program, row);
        Reception = new Reception(row, program.Probe.DeadTime, settings.GateLead, program.EchoWindow);
        _zero = SetUpTicks + Math.Max(Reception.Tick(settings.GateLead), -Reception.Openings[0].Tick);
    }

    public Reception Reception { get; }

    /// <exception cref="SequenceException">The edges come too fast.</exception>
    public uint[] Words(int scan)
    {
        try
        {
            return MarcosWords.Of([.. SetUp(), .. Carrier(scan), .. Gates(), .. Windows()]);
        }
        catch (ArgumentException)
        {
            throw new SequenceException("steps", "change the RF faster than the console can follow. Keep changes 0.1us apart.");
        }
    }

    private IEnumerable<MarcosEdge> SetUp()
    {
        var step = (uint)Math.Round(_program.Probe.FrequencyHz / MarcosWords.TicksPerSecond * (1L << 31));
        var shift = (int)Math.Floor(6 * Math.Log2(4096.0 / Reception.Decimation));
        (long Tick, MarcosBuffer Buffer, long Value)[] edges =
        [
            (10, MarcosBuffer.InPhase, 0),
            (10, MarcosBuffer.Quadrature, 0),
            (10, MarcosBuffer.Gates, 0),
            (10, MarcosBuffer.Receiver, 0),
            (60, MarcosBuffer.StepLow, step & 0xFFFF),
            (60, MarcosBuffer.StepHigh, step >> 16 | HoldPhase),
            (60, MarcosBuffer.Receiver, ReceiverOn),
            (61, MarcosBuffer.StepHigh, step >> 16),
            .. _settings.HasOpenFilter ? Load(90, 0x4000 + shift) : [],
            .. Load(110, Reception.Decimation),
        ];
        return edges.Select(edge => new MarcosEdge(edge.Tick, edge.Buffer, (ushort)edge.Value));

        static (long, MarcosBuffer, long)[] Load(long tick, int value) =>
            [
                (tick, MarcosBuffer.Decimation, value),
                (tick, MarcosBuffer.Receiver, ReceiverOn | LoadDecimation),
                (tick + 1, MarcosBuffer.Receiver, ReceiverOn),
            ];
    }

    private IEnumerable<MarcosEdge> Carrier(int scan)
    {
        for (var i = 0; i < _row.Pulses.Length; i++)
        {
            var pulse = _row.Pulses[i];
            var (sin, cos) = double.SinCosPi((_program.PhaseOf(pulse.Cycle, scan) + pulse.Degrees) / 180);
            var level = short.MaxValue * _settings.Amplitude * pulse.Level;
            yield return Edge(pulse.Start, MarcosBuffer.InPhase, level * cos);
            yield return Edge(pulse.Start, MarcosBuffer.Quadrature, level * (_settings.NegatesQ ? -sin : sin));
            if (i + 1 == _row.Pulses.Length || _row.Pulses[i + 1].Start > pulse.End + 1e-9)
            {
                yield return Edge(pulse.End, MarcosBuffer.InPhase, 0);
                yield return Edge(pulse.End, MarcosBuffer.Quadrature, 0);
            }
        }

        MarcosEdge Edge(double time, MarcosBuffer buffer, double value) =>
            new(_zero + Reception.Tick(time), buffer, unchecked((ushort)(short)Math.Round(value)));
    }

    /// <summary>Both gates share one buffer, and the amplifier's stays up between pulses that are closer than its lead.</summary>
    private IEnumerable<MarcosEdge> Gates()
    {
        var (transmitting, receiving) = (0, 0);
        (long Tick, int Transmit, int Receive)[] changes =
        [
            .. _row.Pulses.Select(pulse => (Reception.Tick(pulse.Start - _settings.GateLead), 1, 0)),
            .. _row.Pulses.Select(pulse => (Reception.Tick(pulse.End), -1, 0)),
            .. Reception.Openings.Select(window => (window.Tick, 0, 1)),
            .. Reception.Openings.Select(window => (window.End, 0, -1)),
        ];
        foreach (var change in changes.OrderBy(change => change.Tick))
        {
            (transmitting, receiving) = (transmitting + change.Transmit, receiving + change.Receive);
            var gates = (transmitting > 0 ? TransmitGate : 0) | (receiving > 0 ? ReceiveGate : 0);
            yield return new MarcosEdge(_zero + change.Tick, MarcosBuffer.Gates, (ushort)gates);
        }
    }

    private IEnumerable<MarcosEdge> Windows() =>
        Reception.Openings.SelectMany(window =>
            new MarcosEdge[]
            {
                new(_zero + window.Tick, MarcosBuffer.Receiver, ReceiverOn | Receive),
                new(_zero + window.End, MarcosBuffer.Receiver, ReceiverOn),
            }
        );
}
