using System.Device.Spi;
using Nmr.Edge.Sim.Buses;

namespace Nmr.Edge.Sim.Chips;

/// <summary>AD5761R. Its output is clamped to ground until the first control write, and then goes to the power-up level of that word.</summary>
internal sealed class SimulatedAd5761R(VirtualClock clock) : SimulatedSpi(clock, SpiMode.Mode2)
{
    private static readonly (double Low, double Span)[] Ranges =
    [
        (-10, 20),
        (0, 10),
        (-5, 10),
        (0, 5),
        (-2.5, 10),
        (-3, 6),
        (0, 16),
        (0, 20),
    ];

    private int _control;
    private int _input;
    private int _output;
    private int _answer;
    private bool _clamped = true;
    private bool _mute;

    /// <summary>Raised with the new voltage.</summary>
    public event Action<double>? Changed;

    public double Volts { get; private set; }

    /// <summary>Without power it is silent, and it has forgotten its set-up when the power returns.</summary>
    public void CutPower(bool cut)
    {
        Connected = !cut;
        BrownOut();
    }

    /// <summary>The supply sags. The chip resets, and says so until the next control write.</summary>
    public void BrownOut()
    {
        Obey(0x0F, 0);
        _control = 0x0800;
    }

    protected override void Exchange(ReadOnlySpan<byte> received, Span<byte> reply, long selected)
    {
        if (received is not [var command, var high, var low])
        {
            return;
        }

        for (var i = 0; i < 3 && !_mute; i++)
        {
            reply[i] = (byte)(_answer >> 8 * (2 - i));
        }

        Obey(command, high << 8 | low);
    }

    /// <summary>Level 0 is zero scale, which on a bipolar range is the most negative voltage.</summary>
    private static int Level(int bits) =>
        (bits & 3) switch
        {
            0 => 0,
            1 => 0x8000,
            _ => 0xFFFF,
        };

    private void Obey(int command, int data)
    {
        // The top three bits of a read-back are undefined.
        _answer =
            0xA0_0000
            | (command << 16)
            | command switch
            {
                0x0A => _input,
                0x0B => _output,
                0x0C => _control,
                _ => data,
            };
        switch (command)
        {
            case 0x01:
                _input = data;
                break;
            case 0x02:
                _output = _input;
                break;
            case 0x03:
                _output = _input = data;
                break;
            case 0x04:
                (_control, _output, _clamped) = (data & 0x07FF, _clamped ? Level(data >> 3) : _output, false);
                break;
            case 0x07:
                _output = Level(_control >> 9);
                break;
            case 0x09:
                _mute = (data & 1) != 0;
                break;
            case 0x0F:
                (_control, _input, _output, _clamped, _mute) = (0, 0, 0, true, false);
                break;
        }

        var (low, span) = Ranges[_control & 7];
        var code = (_control & 0x80) != 0 && low < 0 ? _output ^ 0x8000 : _output;

        // The board has no outside reference, so with the internal one off there is no output.
        if ((_clamped || (_control & 0x20) == 0 ? 0 : low + span * code / 65536) is var volts && volts != Volts)
        {
            Volts = volts;
            Changed?.Invoke(volts);
        }
    }
}
