using System.Device.Spi;

namespace Nmr.Edge.Hardware.Ad5761;

/// <summary>AD5761R: a 16-bit DAC, used from −10 to +10 V on its own reference.</summary>
public sealed class Ad5761R : IDac
{
    public const double VoltsPerStep = 20.0 / 65536;

    private const int ZeroVolts = 0x8000;

    /// <summary>Mid-scale at power-up and on a clear, since zero scale is −10 V. Thermal shutdown and the reference are on.</summary>
    private const int Setup = 0x0268;
    private const int ShortCircuit = 0x1000,
        ControlBits = 0x1FFF;

    private readonly SpiDevice _spi;
    private int _code = ZeroVolts;

    /// <summary>A chip that is already set up keeps its output, because a reset would step a live coil.</summary>
    /// <exception cref="BoardException">It does not answer.</exception>
    public Ad5761R(SpiDevice spi)
    {
        _spi = spi;
        if (ReadControl() == Setup)
        {
            _code = Read(Command.ReadDac) & 0xFFFF;
        }
        else
        {
            Transfer(Command.WriteControl, Setup);
            Transfer(Command.WriteAndUpdate, _code);
        }

        Verify();
    }

    private enum Command : byte
    {
        None = 0x0,
        WriteAndUpdate = 0x3,
        WriteControl = 0x4,
        ReadDac = 0xB,
        ReadControl = 0xC,
    }

    /// <summary>The output as last written.</summary>
    public double Volts => (_code - ZeroVolts) * VoltsPerStep;

    /// <summary>Sets the nearest step. The top one is a step short of +10 V.</summary>
    public void Write(double volts)
    {
        if (!(Math.Abs(volts) <= 10))
        {
            throw new ArgumentOutOfRangeException(nameof(volts), volts, "The DAC gives −10 to +10 V.");
        }

        if (Math.Min(ZeroVolts + (int)Math.Round(volts / VoltsPerStep), ushort.MaxValue) is var code && code != _code)
        {
            Transfer(Command.WriteAndUpdate, code);
            _code = code;
        }
    }

    /// <summary>Reads the control register and the output back.</summary>
    /// <exception cref="BoardException">The chip is silent, has lost power, or has a shorted output.</exception>
    public void Verify()
    {
        if (ReadControl() is var control && (control != Setup || (Read(Command.ReadDac) & 0xFFFF) != _code))
        {
            throw new BoardException(
                control == (Setup | ShortCircuit)
                    ? "The DAC's output is shorted. Check the amplifier's input."
                    : "The DAC does not answer as an AD5761R, or has lost power. Check its supplies and SPI wiring."
            );
        }
    }

    /// <summary>The answer repeats the command, which a dead bus does not.</summary>
    private int ReadControl() =>
        Read(Command.ReadControl) is var frame && (frame >> 16 & 0x0F) == (int)Command.ReadControl ? frame & ControlBits : -1;

    /// <summary>The value comes back in the frame after the one that asks for it.</summary>
    private int Read(Command command)
    {
        Transfer(command, 0);
        return Transfer(Command.None, 0);
    }

    private int Transfer(Command command, int data)
    {
        Span<byte> received = stackalloc byte[3];
        _spi.TransferFullDuplex([(byte)command, (byte)(data >> 8), (byte)data], received);
        return received[0] << 16 | received[1] << 8 | received[2];
    }
}
