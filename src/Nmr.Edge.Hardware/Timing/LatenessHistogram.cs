namespace Nmr.Edge.Hardware.Timing;

/// <summary>How late deadlines were met, in microseconds. A percentile is the upper edge of its bin.</summary>
public sealed record Lateness(long Count, double P50, double P99, double P999, double Maximum);

/// <summary>Counts lateness without allocating, in bins that are at most 3 % wide.</summary>
public sealed class LatenessHistogram
{
    private const int BitsKept = 5;
    private const int BinsPerOctave = 1 << BitsKept;

    private readonly long[] _counts = new long[64 * BinsPerOctave];
    private long _total;
    private long _maximum;

    public void Record(long nanoseconds)
    {
        var late = Math.Max(0, nanoseconds);
        var shift = (int)Math.Max(0, long.Log2(late) - BitsKept);
        _counts[shift * BinsPerOctave + (late >> shift)]++;
        (_total, _maximum) = (_total + 1, Math.Max(_maximum, late));
    }

    public Lateness Summarise() => new(_total, Percentile(0.5), Percentile(0.99), Percentile(0.999), _maximum / 1e3);

    private double Percentile(double share)
    {
        var bin = 0;
        for (var seen = _counts[0]; seen < share * _total;)
        {
            seen += _counts[++bin];
        }

        var shift = Math.Max(0, bin / BinsPerOctave - 1);
        return Math.Min(_maximum, ((bin - shift * BinsPerOctave + 1L) << shift) - 1) / 1e3;
    }
}
