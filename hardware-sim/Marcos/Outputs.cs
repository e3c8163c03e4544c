namespace Nmr.Edge.Sim.Marcos;

/// <summary>A change of one output, at a tick counted from the program's first word.</summary>
internal readonly record struct OutputEdge(long Tick, string Signal, int Value);

/// <summary>
/// What each buffer holds, and what a logic analyser on the console would see. Signals have the names that the makers give them.
/// </summary>
internal sealed class Outputs
{
    private static readonly (string Name, int Buffer, int Shift, int Mask)[] Signals =
    [
        ("rx0_rate", 3, 0, 0xFFFF),
        ("rx1_rate", 4, 0, 0xFFFF),
        ("tx0_i", 5, 0, -1),
        ("tx0_q", 6, 0, -1),
        ("tx1_i", 7, 0, -1),
        ("tx1_q", 8, 0, -1),
        ("tx_gate", 15, 0, 1),
        ("rx_gate", 15, 1, 1),
        ("trig_out", 15, 2, 1),
        ("leds", 15, 8, 0xFF),
        ("rx0_rate_valid", 16, 4, 1),
        ("rx1_rate_valid", 16, 5, 1),
        ("rx0_rst_n", 16, 6, 1),
        ("rx1_rst_n", 16, 7, 1),
        ("rx0_en", 16, 8, 1),
        ("rx1_en", 16, 9, 1),
    ];

    private readonly ushort[] _buffers = new ushort[Buffers.Count];
    private List<OutputEdge> _edges = [];
    private long? _origin;

    /// <summary>Those of the last program. Direct writes are not among them.</summary>
    public IReadOnlyList<OutputEdge> Edges => _edges;

    public ushort this[int buffer] => _buffers[buffer];

    public int Level(string signal)
    {
        var (_, buffer, shift, mask) = Signals.Single(known => known.Name == signal);
        return (short)_buffers[buffer] >> shift & mask;
    }

    public void StartRecording(long tick) => (_edges, _origin) = ([], tick);

    public void StopRecording() => _origin = null;

    public void Write(long tick, int buffer, ushort value)
    {
        foreach (var (name, source, shift, mask) in Signals)
        {
            if (source == buffer && ((short)(value ^ _buffers[buffer]) >> shift & mask) != 0)
            {
                Record(tick, name, (short)value >> shift & mask);
            }
        }

        _buffers[buffer] = value;
    }

    public void Record(long tick, string signal, int value)
    {
        if (_origin is { } origin)
        {
            _edges.Add(new OutputEdge(tick - origin, signal, value));
        }
    }
}
