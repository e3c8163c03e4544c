using Nmr.Edge.Sim.Buses;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Chips;

/// <summary>ADS1115. A read gives the last finished conversion, however old, and its oscillator runs 4 % slow.</summary>
/// <param name="inputs">The voltages at A0 to A3.</param>
internal sealed class SimulatedAds1115(VirtualClock clock, Func<(double, double, double, double)> inputs, Random random)
    : SimulatedI2c(clock, 0x48)
{
    private const int PowerOnConfig = 0x0583;

    private static readonly double[] FullScale = [6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256];
    private static readonly int[] Rates = [8, 16, 32, 64, 128, 250, 475, 860];

    private readonly int[] _registers = [0, PowerOnConfig, 0x8000, 0x7FFF];
    private int _pointer;
    private long? _finishes;

    /// <summary>The settings with which the running conversion began. New ones wait for the next.</summary>
    private int _converting;

    private bool Continuous => (_registers[1] & 0x0100) == 0;

    /// <summary>Without power it is silent, and it has forgotten its set-up when the power returns.</summary>
    public void CutPower(bool cut)
    {
        Connected = !cut;
        PowerCycle();
    }

    public void PowerCycle() => (_registers[0], _registers[1], _pointer, _finishes) = (0, PowerOnConfig, 0, null);

    protected override void Receive(ReadOnlySpan<byte> bytes)
    {
        CatchUp();
        _pointer = bytes.IsEmpty ? _pointer : bytes[0] & 3;
        if (bytes is [_, var high, var low] && _pointer != 0)
        {
            _registers[_pointer] = (high << 8 | low) & (_pointer == 1 ? 0x7FFF : 0xFFFF);
            if (_pointer == 1 && _finishes is null && (high >= 0x80 || Continuous))
            {
                (_converting, _finishes) = (_registers[1], Clock.Now + Period);
            }
        }
    }

    protected override void Send(Span<byte> bytes)
    {
        CatchUp();
        var value = _registers[_pointer] | (_pointer == 1 && _finishes is null ? 0x8000 : 0);
        for (var i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)(i % 2 == 0 ? value >> 8 : value);
        }
    }

    private long Period => (long)(1.04e9 / Rates[_registers[1] >> 5 & 7]);

    private void CatchUp()
    {
        if (_finishes is not { } due || due > Clock.Now)
        {
            return;
        }

        var missed = (Clock.Now - due) / Period;
        var config = missed > 0 && Continuous ? _registers[1] : _converting;
        var (a0, a1, a2, a3) = inputs();
        var volts = (config >> 12) switch
        {
            0 => a0 - a1,
            1 => a0 - a3,
            2 => a1 - a3,
            3 => a2 - a3,
            4 => a0,
            5 => a1,
            6 => a2,
            _ => a3,
        };

        // Noise is 0.7 of a step at the fastest rate, and falls with the root of the rate.
        var codes = volts / FullScale[config >> 9 & 7] * 32768 + 0.7 * Math.Sqrt(Rates[config >> 5 & 7] / 860.0) * random.Gaussian();
        _registers[0] = (int)Math.Clamp(Math.Round(codes), -32768, 32767) & 0xFFFF;
        (_converting, _finishes) = (_registers[1], Continuous ? due + (missed + 1) * Period : null);
    }
}
