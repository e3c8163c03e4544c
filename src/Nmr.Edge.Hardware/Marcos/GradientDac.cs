namespace Nmr.Edge.Hardware.Marcos;

internal enum GradientBoard
{
    Ocra1,
    GpaFhdo,
}

/// <summary>One channel of a gradient board, written between shots. Its full scale counts as ±10 V.</summary>
/// <remarks>Neither board can be read back, so setting one up puts all its channels at zero.</remarks>
internal sealed class GradientDac : IDac
{
    private const int Busy = 3 << 16, MostPolls = 1000;

    /// <summary>For each AD5781 in turn: a reset, then the output enabled, then zero. Bit 24 makes all four take their words.</summary>
    private static readonly uint[] Ocra1Setup =
    [
        .. ((uint[])[0x40_0004, 0x20_0002, 0x10_0000]).SelectMany(word => (uint[])[word, 2 << 24 | word, 4 << 24 | word, 7 << 24 | word]),
    ];

    /// <summary>The DAC80504's reset and configuration, the current monitor's reset and ranges, then each channel at mid-scale.</summary>
    private static readonly uint[] FhdoSetup =
    [
        0x0005_000A,
        0x0003_0100,
        0x4085_0000,
        .. Enumerable.Range(0, 4).Select(channel => 0x400B_0600 + ((uint)channel << 17)),
        .. Enumerable.Range(0, 4).Select(channel => 0x0008_8000 + ((uint)channel << 16)),
    ];

    private readonly MarcosClient _client;
    private readonly bool _isOcra1;
    private readonly uint _channel;
    private readonly int _connection;
    private uint _word;

    /// <exception cref="BoardException">The console does not answer.</exception>
    public GradientDac(MarcosClient client, GradientBoard board, int channel)
    {
        (_client, _isOcra1, _channel) = (client, board == GradientBoard.Ocra1, (uint)channel);
        if (_isOcra1)
        {
            // The link's settings, with the board still held in reset.
            client.Direct(MarcosBuffer.DacLink, 0x004D);
        }

        Send(_isOcra1 ? Ocra1Setup : FhdoSetup);
        (_connection, _word) = (client.Connections, WordFor(0));
    }

    public double Volts { get; private set; }

    public void Write(double volts)
    {
        if (WordFor(volts) is var word && word != _word)
        {
            Send([word]);
            _word = word;
        }

        Volts = volts;
    }

    /// <exception cref="BoardException">The console may have restarted, and lost the set-up.</exception>
    public void Verify()
    {
        if (_client.Connections != _connection)
        {
            // The set-up would zero the coil too, but nothing sets it up again if the program is ending.
            Write(0);
            throw new BoardException("The link to the console was lost, so its gradient board is set up again.");
        }
    }

    private uint WordFor(double volts) =>
        _isOcra1
            ? 0x0110_0000 + (_channel << 25) + (((uint)(int)Math.Round(volts / 10 * 131_071) & 0x3FFFF) << 2)
            : 0x0008_0000 + (_channel << 25) + (_channel << 16) + (uint)(32_768 + Math.Round(volts / 10 * 32_767));

    private void Send(uint[] words)
    {
        _client.Direct(MarcosBuffer.DacLink, _isOcra1 ? 0x014D : 0x007A);

        // The busy bit rises some ticks after the write. On a board any request takes longer, but the gateware's simulation moves only a
        // few ticks for each, and shows the bit from the third.
        var early = _client.Identity == MarcosClient.Simulation ? 3 : 0;
        foreach (var word in words)
        {
            _client.Direct(MarcosBuffer.DacHigh, (int)(word >> 16));
            _client.Direct(MarcosBuffer.DacLow, (int)word);
            for (var poll = 0; (_client.Register(5) & Busy) != 0 || poll < early; poll++)
            {
                if (poll == MostPolls)
                {
                    throw new BoardException("The console's link to its gradient board stays busy. Restart the Red Pitaya.");
                }
            }
        }

        _client.Direct(MarcosBuffer.DacLink, 0);
    }
}
