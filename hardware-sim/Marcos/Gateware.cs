namespace Nmr.Edge.Sim.Marcos;

/// <summary>The console behind its server. Nothing here ever clears an output: only a word or a direct write does.</summary>
internal sealed class Gateware
{
    private const uint AllBuffers = (1 << Buffers.Count) - 1;

    /// <summary>How long after the finish the server looks at the buffers.</summary>
    private const int Grace = 200;

    private readonly SimulatedInstrument _world;
    private readonly Sequencer _sequencer = new();
    private readonly CancellationToken _stop;
    private uint _lastDirect;

    public Gateware(SimulatedInstrument world, AddOns fitted, int coilChannel, CancellationToken stop)
    {
        (_world, _stop) = (world, stop);
        Rf = new RfChain(world, Outputs, stop);
        Dacs = new DacLink(world, Outputs, fitted, coilChannel);
    }

    public Outputs Outputs { get; } = new();

    public RfChain Rf { get; }

    public DacLink Dacs { get; }

    public uint Register(uint number) =>
        (number & 15) switch
        {
            2 => _lastDirect,
            5 => Dacs.Status(Rf.Now),
            6 => Dacs.TakeFaults(),
            9 => AllBuffers,
            10 => (uint)(Rf.Receivers[1].Fifo.Count << 16 | Rf.Receivers[0].Fifo.Count),
            _ => 0,
        };

    public void Direct(uint word)
    {
        _lastDirect = word;
        if (Buffers.Of(word) < Buffers.Count)
        {
            Play([new BufferWrite(0, Buffers.Of(word), (ushort)word)], Rf.Now);
            Rf.RunTo(Rf.SteadyAt);
        }
    }

    /// <summary>This resets the receivers and empties their FIFOs. It leaves the transmitter as it is.</summary>
    public void Halt()
    {
        Direct(Buffers.Receivers << 24);
        ReadSamples();
    }

    public (int I, int Q)[][] ReadSamples() => [.. Rf.Receivers.Select(receiver => receiver.Fifo.TakeAll())];

    /// <summary>Runs a program to its end, and gives each receiver's samples. One that has no end holds the console for good.</summary>
    /// <param name="halfway">Called in the middle of the program.</param>
    public (int I, int Q)[][] Run(ReadOnlySpan<byte> program, Messages messages, Action halfway)
    {
        var (schedule, start) = (_sequencer.Run(program), Rf.Now);
        if (_world.ConsoleFaults.Overflows)
        {
            OverflowInFirstPulse(schedule);
        }

        Outputs.StartRecording(start);
        Array.ForEach(Rf.Receivers, receiver => receiver.Fifo.StartDraining(start));
        var early = schedule.Writes.Count(write => write.Tick < schedule.End / 2);
        Play(schedule.Writes[..early], start);
        Rf.RunTo(start + schedule.End / 2);
        halfway();
        Play(schedule.Writes[early..], start);
        Rf.RunTo(Math.Max(start + schedule.End, Math.Max(Rf.SteadyAt, Dacs.IdleAt)));
        if (schedule.Endless)
        {
            _stop.WaitHandle.WaitOne();
            _stop.ThrowIfCancellationRequested();
        }

        (int I, int Q)[][] samples = [.. Rf.Receivers.Select(receiver => receiver.Fifo.StopDraining(Rf.Now, schedule.CutShort))];
        if (schedule.CutShort)
        {
            Halt();
        }

        Outputs.StopRecording();
        Report(schedule, messages);
        return _world.ConsoleFaults.LosesSample ? [.. samples.Select(channel => channel.SkipLast(1).ToArray())] : samples;
    }

    private void Play(List<BufferWrite> writes, long start)
    {
        for (var i = 0; i < writes.Count;)
        {
            var (tick, written) = (writes[i].Tick, 0u);
            Rf.RunTo(start + tick);
            for (; i < writes.Count && writes[i].Tick == tick; i++)
            {
                Outputs.Write(Rf.Now, writes[i].Buffer, writes[i].Value);
                written |= 1u << writes[i].Buffer;
            }

            Rf.Follow();
            Dacs.Follow(Rf.Now, written);
        }
    }

    private void OverflowInFirstPulse(Schedule schedule)
    {
        var (writes, levels) = (schedule.Writes, Enumerable.Range(0, Buffers.Count).Select(buffer => Outputs[buffer]).ToArray());
        for (var i = 0; i < writes.Count - 1; i++)
        {
            levels[writes[i].Buffer] = writes[i].Value;
            var transmits = (levels[Buffers.Gates] & 1) != 0 && (levels[Buffers.TransmitI] | levels[Buffers.TransmitQ]) != 0;
            if (transmits && writes[i + 1].Tick > writes[i].Tick + 1)
            {
                (schedule.End, schedule.Endless) = ((writes[i].Tick + writes[i + 1].Tick) / 2, false);
                schedule.Overflowed |= 1 << Buffers.Gates;
                writes.RemoveRange(i + 1, writes.Count - i - 1);
            }
        }
    }

    private void Report(Schedule schedule, Messages messages)
    {
        var (underran, late) = (schedule.UnderrunAt is not null, schedule.LateWords > 0);
        messages.Error(underran, $"memory buffer underrun around byte address 0x{4 * schedule.UnderrunAt:x}");
        messages.Warn(!underran && late, $"memory buffer low for {schedule.LateWords / 32 + 1} inner loop cycles");
        messages.Error(
            !underran && !late && schedule.UnloadedWords > 0,
            $"didn't copy {4 * schedule.UnloadedWords} bytes before FSM halted"
        );

        var full = Rf.Receivers.Any(receiver => receiver.Fifo.WasFull);
        var almost = Rf.Receivers.Max(receiver => receiver.Fifo.TimesAlmostFull);
        messages.Error(full, $"RX FIFO/s full during sequence around byte address 0x{4 * schedule.Words:x}");
        messages.Warn(!full && almost > 0, $"RX FIFO/s almost filled during sequence {almost / 1024 + 1} times");

        messages.Error(schedule.Overflowed != 0, $"output buffers overflowed during sequence: 0x{schedule.Overflowed:x8}");
        messages.Warn(
            schedule.Overflowed == 0 && schedule.Filled != 0,
            $"output buffers were full during sequence: 0x{schedule.Filled:x8}"
        );

        var faults = Dacs.TakeFaults();
        messages.Warn((faults & DacLink.Ocra1Lost) != 0, "ocra1 data was lost (overwritten before being sent)");
        messages.Error((faults & DacLink.Ocra1Collided) != 0, "ocra1 gradient error; possibly missing samples");
        messages.Error((faults & DacLink.FhdoCollided) != 0, "gpa-fhdo gradient error; possibly missing samples");

        var empty = schedule
            .Writes.Where(write => write.Tick > schedule.End + Grace)
            .Aggregate(AllBuffers, (bits, write) => bits & ~(1u << write.Buffer));
        messages.Warn(!schedule.CutShort && empty != AllBuffers, $"output buffers were not empty at the end of sequence: 0x{empty:x8}");
    }
}
