using System.Device.Spi;
using Nmr.Edge.Sim.Buses;

namespace Nmr.Edge.Sim.Chips;

/// <summary>One channel's output. The phase is in radians at the last update, and the amplitude is a share of full scale.</summary>
internal readonly record struct Carrier(double Hertz, double Phase, double Amplitude);

/// <summary>AD9959 on a 25 MHz reference. Writes wait in a buffer until I/O_UPDATE, except the channel selection.</summary>
internal sealed class SimulatedAd9959 : SimulatedSpi
{
    private const double ReferenceHz = 25e6;
    private const int Csr = 0,
        Fr1 = 1,
        Fr2 = 2,
        Cfr = 3,
        Cftw = 4,
        Cpow = 5,
        Acr = 6,
        Cw1 = 10,
        RegisterCount = 25;

    private static readonly int[] Lengths = [1, 3, 2, 3, 4, 2, 3, 2, 4, 4];

    private readonly uint[,] _buffered = new uint[4, RegisterCount];
    private readonly uint[,] _active = new uint[4, RegisterCount];

    /// <summary>Each accumulator's phase at the last update, in turns.</summary>
    private readonly double[] _turns = new double[4];
    private uint _selection;

    public SimulatedAd9959(VirtualClock clock)
        : base(clock, SpiMode.Mode0) => Reset();

    /// <summary>Raised after an update or a reset has changed the outputs.</summary>
    public event Action? Updated;

    public long UpdatedAt { get; private set; }

    public void Reset()
    {
        Array.Clear(_buffered);
        _selection = 0xF0;
        for (var channel = 0; channel < 4; channel++)
        {
            _buffered[channel, Cfr] = 0x00_03_02;
        }

        Update();
    }

    public void Update()
    {
        for (var channel = 0; channel < 4; channel++)
        {
            var cleared = (_buffered[0, Fr2] & 0x2000) != 0 || (_buffered[channel, Cfr] & 0x04) != 0;
            _turns[channel] = cleared ? 0 : (_turns[channel] + Output(channel, profile: false).Hertz * (Clock.Now - UpdatedAt) / 1e9) % 1;
        }

        Array.Copy(_buffered, _active, _buffered.Length);
        UpdatedAt = Clock.Now;
        Updated?.Invoke();
    }

    /// <param name="profile">The level of the channel's profile pin.</param>
    public Carrier Output(int channel, bool profile)
    {
        var multiplier = _active[0, Fr1] >> 18 & 0x1F;
        var clockHz = ReferenceHz * (multiplier is >= 4 and <= 20 ? multiplier : 1);
        var function = _active[channel, Cfr];
        var modulated = profile ? function >> 22 : 0;
        var alternative = _active[channel, Cw1];
        var tuning = modulated == 2 ? alternative : _active[channel, Cftw];
        var phase = modulated == 3 ? alternative >> 18 : _active[channel, Cpow] & 0x3FFF;
        var scale =
            modulated == 1 ? alternative >> 22
            : (_active[channel, Acr] & 0x1000) != 0 ? _active[channel, Acr] & 0x3FF
            : 0x3FF;

        // Without high VCO gain the PLL cannot reach its upper range.
        var running = (function & 0xC0) == 0 && (clockHz < 255e6 || (_active[0, Fr1] & 0x80_00_00) != 0);
        return new Carrier(tuning * clockHz / 4294967296.0, Math.Tau * (_turns[channel] + phase / 16384.0), running ? scale / 1023.0 : 0);
    }

    protected override void Exchange(ReadOnlySpan<byte> received, Span<byte> reply, long selected)
    {
        for (var at = 0; at < received.Length;)
        {
            var address = received[at] & 0x1F;
            var length = address < Lengths.Length ? Lengths[address] : 4;
            if (address >= RegisterCount || at + length >= received.Length)
            {
                return;
            }

            if (received[at++] >= 0x80)
            {
                for (var i = 0; i < length; i++)
                {
                    reply[at + i] = (byte)(Read(address) >> 8 * (length - 1 - i));
                }
            }
            else
            {
                Write(address, received.Slice(at, length).ToArray().Aggregate(0u, (value, next) => value << 8 | next));
            }

            at += length;
        }
    }

    /// <summary>Nothing comes back unless the separate output line is on and, for a channel's register, one channel is selected.</summary>
    private uint Read(int address) =>
        (_selection & 0x06) != 0x02 ? 0
        : address == Csr ? _selection
        : address <= Fr2 ? _active[0, address]
        : uint.PopCount(_selection >> 4) == 1 ? _active[uint.Log2(_selection >> 4), address]
        : 0;

    private void Write(int address, uint value)
    {
        _selection = address == Csr ? value : _selection;
        for (var channel = 0; channel < 4; channel++)
        {
            if (address <= Fr2 || (_selection >> (4 + channel) & 1) != 0)
            {
                _buffered[channel, address] = value;
            }
        }
    }
}
