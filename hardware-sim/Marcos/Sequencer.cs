using System.Buffers.Binary;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>What a program will do, with ticks counted from its first word.</summary>
internal sealed class Schedule
{
    /// <summary>In order of time.</summary>
    public List<BufferWrite> Writes { get; } = [];

    /// <summary>When the sequencer stops. Its buffers may go on a little longer.</summary>
    public long End { get; set; }

    /// <summary>It has no finish, or waits for a trigger that never comes.</summary>
    public bool Endless { get; set; }

    /// <summary>A bit for each buffer.</summary>
    public uint Overflowed { get; set; }

    /// <summary>A bit for each buffer.</summary>
    public uint Filled { get; set; }

    /// <summary>The word that was due before the server had loaded it.</summary>
    public int? UnderrunAt { get; set; }

    /// <summary>How many words were loaded with less than a quarter of the memory in hand.</summary>
    public int LateWords { get; set; }

    public int UnloadedWords { get; set; }

    public int Words { get; set; }

    public bool CutShort => Overflowed != 0 || UnderrunAt is not null;
}

/// <summary>
/// The instruction memory, the server's refilling of it, and the queue before each output. The trigger input is tied low.
/// </summary>
internal sealed class Sequencer
{
    private const int MemoryWords = 65_536,
        QueueWords = 4;

    /// <summary>A word counts against its queue from this many ticks before it could show.</summary>
    private const int Pipeline = 2;

    /// <summary>A board's rate is unknown. The makers' simulation keeps up with a word in 22 ticks.</summary>
    private const int TicksToLoadWord = 20;

    /// <summary>The server does not load right up to the word that is running.</summary>
    private const int Margin = 4;

    private const uint Finish = 1,
        Wait = 2,
        WaitForTrigger = 3,
        WaitForTriggerForEver = 4;

    private readonly uint[] _memory = new uint[MemoryWords];
    private readonly long[] _issuedAt = new long[MemoryWords];

    public Schedule Run(ReadOnlySpan<byte> program)
    {
        var (length, schedule) = (program.Length / 4, new Schedule());
        var loaded = 0;
        for (; loaded < Math.Min(length, MemoryWords); loaded++)
        {
            _memory[loaded] = BinaryPrimitives.ReadUInt32LittleEndian(program[(4 * loaded)..]);
        }

        var queues = Enumerable.Range(0, Buffers.Count).Select(_ => new OutputQueue()).ToArray();
        long tick = 0,
            loadedAt = 0;
        var next = 0;
        for (var running = true; running; next++)
        {
            if (next >= MemoryWords && next < length)
            {
                loadedAt = Math.Max(loadedAt, _issuedAt[(next + Margin) % MemoryWords]) + TicksToLoadWord;
                if (loadedAt > tick)
                {
                    schedule.UnderrunAt = next;
                    break;
                }

                schedule.LateWords += loadedAt > _issuedAt[(next - MemoryWords / 4) % MemoryWords] ? 1 : 0;
                _memory[next % MemoryWords] = BinaryPrimitives.ReadUInt32LittleEndian(program[(4 * next)..]);
            }

            var word = _memory[next % MemoryWords];
            _issuedAt[next % MemoryWords] = tick;
            if (word >> 31 != 0 && Buffers.Of(word) < Buffers.Count)
            {
                queues[Buffers.Of(word)].Add(word, tick, schedule);
            }

            tick += word >> 24 is Wait or WaitForTrigger ? (word & 0xFF_FFFF) + 3 : 1;
            schedule.Endless = word >> 24 == WaitForTriggerForEver || next > length + MemoryWords;
            running = word >> 24 != Finish && !schedule.Endless && !schedule.CutShort;
        }

        (schedule.End, schedule.Words) = (tick, next);
        schedule.UnloadedWords = Math.Max(0, length - MemoryWords - Math.Max(0, next - Margin));
        schedule.Writes.Sort((a, b) => (a.Tick, a.Buffer).CompareTo((b.Tick, b.Buffer)));
        return schedule;
    }

    private sealed class OutputQueue
    {
        /// <summary>When each waiting word will start to count down.</summary>
        private readonly Queue<long> _waiting = new();
        private long _free;

        public void Add(uint word, long tick, Schedule schedule)
        {
            while (_waiting.TryPeek(out var start) && start <= tick - Pipeline)
            {
                _waiting.Dequeue();
            }

            var buffer = Buffers.Of(word);
            if (_waiting.Count == QueueWords)
            {
                schedule.Overflowed |= 1u << buffer;
                return;
            }

            var starts = Math.Max(tick, _free);
            var shows = starts + (word >> 16 & 0x7F);
            _waiting.Enqueue(starts);
            _free = shows + 1;
            schedule.Filled |= _waiting.Count == QueueWords ? 1u << buffer : 0;
            schedule.Writes.Add(new BufferWrite(shows + Buffers.Lateness(buffer), buffer, (ushort)word));
        }
    }
}
