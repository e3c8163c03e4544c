using System.Device.Gpio;
using System.Device.Spi;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Ad9959;

/// <summary>AD9959 on a 25 MHz reference. Channel 0 transmits; channels 2 and 3 are the mixer's oscillators, 90° apart.</summary>
public sealed class Ad9959Synthesiser
{
    /// <summary>Two fifths of the clock, where the reconstruction filter still works.</summary>
    public const double MaxFrequencyHz = 0.4 * ClockHz;

    private const double ClockHz = 500e6;
    private const byte Transmitter = 0x10,
        InPhase = 0x40,
        Quadrature = 0x80;

    /// <summary>Answers come on a line of their own, which is not the default.</summary>
    private const byte ThreeWire = 0x02;

    /// <summary>High VCO gain, and the reference times 20.</summary>
    private const uint ClockSetup = 0xD0_00_00;
    private const uint ClearPhasesAtUpdate = 0x20_00;
    private const uint PhaseModulationAtFullCurrent = 0xC0_03_00;
    private const uint AmplitudeControlOn = 0x10_00;
    private const uint FullAmplitude = 0x03_FF;

    private readonly SpiDevice _spi;
    private readonly GpioPin _update;
    private readonly BoardClock _clock;

    internal Ad9959Synthesiser(SpiDevice spi, GpioPin reset, GpioPin update, BoardClock clock)
    {
        (_spi, _update, _clock) = (spi, update, clock);
        Pulse(reset);
        Select(Transmitter);
        Write(Register.Function1, ClockSetup);
        Write(Register.Function2, ClearPhasesAtUpdate);
        Write(Register.ChannelFunction, PhaseModulationAtFullCurrent);
        Write(Register.Amplitude, AmplitudeControlOn);
        Select(Quadrature);
        Write(Register.Phase, PhaseWord(90));
        Pulse(_update);

        // The PLL locks within a millisecond.
        clock.Pause(BoardClock.Millisecond);
        Verify(Register.Function1, ClockSetup);
    }

    private enum Register : byte
    {
        ChannelSelect = 0x00,
        Function1 = 0x01,
        Function2 = 0x02,
        ChannelFunction = 0x03,
        Frequency = 0x04,
        Phase = 0x05,
        Amplitude = 0x06,
        ModulationWord1 = 0x0A,
    }

    /// <summary>Sets all three channels to one frequency, aligns their phases and turns the carrier on.</summary>
    /// <param name="firstDegrees">The transmitter's phase while the profile pin is low.</param>
    /// <param name="secondDegrees">Its phase while that pin is high.</param>
    public void Prepare(double frequencyHz, double firstDegrees, double secondDegrees)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(frequencyHz);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(frequencyHz, MaxFrequencyHz);
        var tuning = (uint)Math.Round(frequencyHz / ClockHz * (1L << 32));
        Select(Transmitter | InPhase | Quadrature);
        Write(Register.Frequency, tuning);
        Select(Transmitter);
        Write(Register.Phase, PhaseWord(firstDegrees));

        // A modulation word holds its phase in the top 14 bits.
        Write(Register.ModulationWord1, PhaseWord(secondDegrees) << 18);
        Write(Register.Amplitude, AmplitudeControlOn | FullAmplitude);
        Pulse(_update);

        // The clock setup shows a chip that has lost power since it was set up.
        Verify(Register.Frequency, tuning);
        Verify(Register.Function1, ClockSetup);
    }

    /// <summary>Turns the transmitter's carrier off, so that even an open gate sends nothing.</summary>
    public void Mute()
    {
        Select(Transmitter);
        Write(Register.Amplitude, AmplitudeControlOn);
        Pulse(_update);
    }

    private static uint PhaseWord(double degrees) => (uint)((long)Math.Round(degrees / 360 * 16384) & 0x3FFF);

    private static int Length(Register register) =>
        register switch
        {
            Register.ChannelSelect => 1,
            Register.Function2 or Register.Phase => 2,
            Register.Function1 or Register.ChannelFunction or Register.Amplitude => 3,
            _ => 4,
        };

    private void Select(int channels) => Write(Register.ChannelSelect, (uint)channels | ThreeWire);

    private void Write(Register register, uint value) => Transfer((byte)register, Length(register), value);

    private void Verify(Register register, uint expected)
    {
        if (Transfer((byte)(0x80 | (byte)register), Length(register), 0) is var stored && stored != expected)
        {
            throw new BoardException(
                $"The RF synthesiser does not answer as an AD9959: register 0x{(byte)register:X2} reads 0x{stored:X}, not 0x{expected:X}. Check its power, clock and SPI wiring."
            )
            {
                Chip = "synthesiser",
            };
        }
    }

    private uint Transfer(byte instruction, int length, uint value)
    {
        Span<byte> sent = stackalloc byte[length + 1];
        Span<byte> received = stackalloc byte[length + 1];
        sent[0] = instruction;
        for (var i = length; i > 0; i--, value >>= 8)
        {
            sent[i] = (byte)value;
        }

        _spi.TransferFullDuplex(sent, received);
        var answer = 0u;
        foreach (var next in received[1..])
        {
            answer = answer << 8 | next;
        }

        return answer;
    }

    private void Pulse(GpioPin pin)
    {
        pin.Write(PinValue.High);
        _clock.Pause(BoardClock.Microsecond);
        pin.Write(PinValue.Low);
    }
}
