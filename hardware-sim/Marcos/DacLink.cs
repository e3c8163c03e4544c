namespace Nmr.Edge.Sim.Marcos;

/// <summary>The add-on boards that are plugged in.</summary>
[Flags]
internal enum AddOns
{
    None = 0,
    Ocra1 = 1,
    GpaFhdo = 2,
    Both = Ocra1 | GpaFhdo,
}

/// <summary>The serial links to the OCRA1 and the GPA-FHDO, and their converters. One channel of each drives the magnet's coil.</summary>
/// <remarks>Nothing is read back, so the links work alike whether or not a board is there.</remarks>
internal sealed class DacLink(SimulatedInstrument world, Outputs outputs, AddOns fitted, int coilChannel)
{
    public const uint Ocra1Lost = 1,
        Ocra1Collided = 2,
        FhdoCollided = 4;

    private const double FullScaleVolts = 10;
    private const int Channels = 4,
        FhdoZero = 0x8000;

    /// <summary>An AD5781 starts with its output grounded and its ladder off.</summary>
    private const uint Clamped = 0xC,
        OffsetBinary = 0x10;

    private static readonly string[] Axes = ["x", "y", "z", "z2"];

    private readonly uint[] _ocra1Words = new uint[Channels],
        _ocra1Controls = [Clamped, Clamped, Clamped, Clamped];
    private readonly int[] _ocra1Codes = new int[Channels],
        _fhdoCodes = [FhdoZero, FhdoZero, FhdoZero, FhdoZero];
    private int _ocra1Unsent;
    private bool _fhdoReferenced;
    private long _ocra1Free;
    private long _fhdoFree;
    private uint _faults;

    /// <summary>What the boards give the coil, once the last word has arrived.</summary>
    public double CoilVolts { get; private set; }

    public long IdleAt => Math.Max(_ocra1Free, _fhdoFree);

    public uint Status(long tick) => (tick < _ocra1Free ? 1u << 16 : 0) | (tick < _fhdoFree ? 1u << 17 : 0);

    /// <summary>Reading the latch clears it.</summary>
    public uint TakeFaults()
    {
        (var faults, _faults) = (_faults, 0);
        return faults;
    }

    /// <param name="written">A bit for each buffer that was written at this tick.</param>
    public void Follow(long tick, uint written)
    {
        var link = outputs[Buffers.DacLink];
        var sends = (written >> Buffers.DacLow & 1) != 0 || (written >> Buffers.DacHigh & link >> 9 & 1) != 0;
        var (word, bitTicks) = ((uint)outputs[Buffers.DacHigh] << 16 | outputs[Buffers.DacLow], (link >> 2 & 63) + 1);
        if (sends && (link & 1) != 0)
        {
            SendToOcra1(tick, word, bitTicks);
        }

        if (sends && (link & 2) != 0)
        {
            SendToFhdo(tick, word, bitTicks);
        }

        _ocra1Unsent = (link & 0x100) != 0 ? _ocra1Unsent : 0;
    }

    /// <summary>Each channel's word is held until one has bit 24, which sends all four.</summary>
    private void SendToOcra1(long tick, uint word, int bitTicks)
    {
        var channel = (int)(word >> 25 & 3);
        _faults |= ((_ocra1Unsent >> channel & 1) != 0 ? Ocra1Lost : 0) | (tick < _ocra1Free ? Ocra1Collided : 0);
        _ocra1Words[channel] = word;
        _ocra1Unsent |= 1 << channel;
        if ((word >> 24 & 1) == 0 || tick < _ocra1Free)
        {
            return;
        }

        (_ocra1Unsent, _ocra1Free) = (0, tick + 24 * bitTicks + 5);
        for (var n = 0; n < Channels; n++)
        {
            var (held, before) = (_ocra1Words[n], Ocra1Level(n));
            (_ocra1Codes[n], _ocra1Controls[n]) = (held >> 20 & 15) switch
            {
                1 => ((int)(held << 12) >> 14, _ocra1Controls[n]),
                2 => (_ocra1Codes[n], held),
                4 when (held & 4) != 0 => (0, Clamped),
                _ => (_ocra1Codes[n], _ocra1Controls[n]),
            };
            if (Ocra1Level(n) != before)
            {
                outputs.Record(_ocra1Free, $"ocra1_{Axes[n]}", Ocra1Level(n));
            }
        }

        DriveCoil(tick, _ocra1Free);
    }

    private int Ocra1Level(int channel) =>
        (_ocra1Controls[channel] & Clamped) != 0 ? 0
        : (_ocra1Controls[channel] & OffsetBinary) != 0 ? (_ocra1Codes[channel] & 0x3_FFFF) - 0x2_0000
        : _ocra1Codes[channel];

    /// <summary>Bit 30 sends the word to the board's ADC, which measures nothing here.</summary>
    private void SendToFhdo(long tick, uint word, int bitTicks)
    {
        if (tick < _fhdoFree)
        {
            _faults |= FhdoCollided;
            return;
        }

        var toAdc = (word >> 30 & 1) != 0;
        var arrives = tick + (toAdc ? 33 : 25) * bitTicks + 2;
        _fhdoFree = arrives + bitTicks;
        var (register, value) = (toAdc || (word >> 23 & 1) != 0 ? 0 : (int)(word >> 16 & 15), (int)(word & 0xFFFF));
        var resets = register == 5 && (value & 15) == 0xA;

        // The board has a reference of its own, so the DAC80504 gives nothing of use until its inner one is switched off.
        _fhdoReferenced = register == 3 ? (value & 0x100) != 0 : _fhdoReferenced && !resets;
        for (var n = 0; n < Channels; n++)
        {
            var code = resets ? FhdoZero : register == 8 + n ? value : _fhdoCodes[n];
            if (code != _fhdoCodes[n])
            {
                _fhdoCodes[n] = code;
                outputs.Record(arrives, $"fhdo_{Axes[n]}", code);
            }
        }

        DriveCoil(tick, arrives);
    }

    private void DriveCoil(long now, long arrives)
    {
        var ocra1 = fitted.HasFlag(AddOns.Ocra1) ? Ocra1Level(coilChannel) / (double)(1 << 17) : 0;
        var fhdo = fitted.HasFlag(AddOns.GpaFhdo) && _fhdoReferenced ? (_fhdoCodes[coilChannel] - FhdoZero) / (double)FhdoZero : 0;
        var volts = FullScaleVolts * (ocra1 + fhdo);
        if (volts != CoilVolts)
        {
            CoilVolts = volts;
            world.Clock.After(Ticks.ToNanoseconds(arrives - now), () => world.Gap.Coil.Drive(volts));
        }
    }
}
