namespace Nmr.Edge.Sim.Marcos;

/// <summary>One receiver's FIFO, with the samples that the server has read from it during the present program.</summary>
internal sealed class SampleFifo
{
    private const int Capacity = 16_384,
        ErrorLevel = 14_336,
        WarningLevel = 2 * Capacity / 3;

    /// <summary>The server reads no more than this once the program has ended.</summary>
    private const int LastRead = 10_000;

    /// <summary>About 1.2 million samples a second: the makers call a few hundred thousand usual, and three million hard.</summary>
    private const double TicksToReadSample = 100;

    /// <summary>The server's memory is finite too.</summary>
    private const int MostSamples = 1 << 23;

    private readonly List<(int I, int Q)> _samples = [];
    private double _level;
    private long? _drainedTo;

    public int Count => (int)_level;

    public int Room => Capacity - Count;

    public bool WasFull { get; private set; }

    /// <summary>How many samples of the last program found it two thirds full.</summary>
    public int TimesAlmostFull { get; private set; }

    public void Add(long tick, (int I, int Q) sample)
    {
        Drain(tick);
        if (Room > 0 && _samples.Count < MostSamples)
        {
            _samples.Add(sample);
            _level++;
        }

        WasFull |= Count > ErrorLevel || _samples.Count == MostSamples;
        TimesAlmostFull += Count > WarningLevel ? 1 : 0;
    }

    /// <summary>Whatever was left from before comes first in the program's reply.</summary>
    public void StartDraining(long tick) => (_drainedTo, WasFull, TimesAlmostFull) = (tick, Count > ErrorLevel, 0);

    /// <summary>Gives what the server read. The rest stays behind, or is thrown away if the program was halted.</summary>
    public (int I, int Q)[] StopDraining(long tick, bool halted)
    {
        Drain(tick);
        _drainedTo = null;
        var read = Take(_samples.Count - (halted ? Count : Math.Max(0, Count - LastRead)));
        if (halted)
        {
            TakeAll();
        }

        return read;
    }

    public (int I, int Q)[] TakeAll() => Take(_samples.Count);

    private (int I, int Q)[] Take(int count)
    {
        (int I, int Q)[] taken = [.. _samples[..count]];
        _samples.RemoveRange(0, count);
        _level = _samples.Count;
        return taken;
    }

    private void Drain(long tick)
    {
        if (_drainedTo is { } since)
        {
            (_level, _drainedTo) = (Math.Max(0, _level - (tick - since) / TicksToReadSample), tick);
        }
    }
}
