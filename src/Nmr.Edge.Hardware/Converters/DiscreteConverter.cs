using System.Device.Gpio;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Gpio;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Converters;

/// <summary>Do Lago's 12-bit successive-approximation converter of discrete parts, behind eight inputs and a ladder of eight gains.</summary>
/// <remarks>Two shift registers on one clock carry the selection out and the word in, so it needs five lines and not twenty.</remarks>
public sealed class DiscreteConverter : Converter
{
    private const int Bits = 12;
    private const double ReferenceVolts = 1.5;
    private const long Settling = 20 * BoardClock.Microsecond,
        ConversionTime = 70 * BoardClock.Microsecond,
        Patience = BoardClock.Millisecond;

    private readonly FastPin _start,
        _busy,
        _shift,
        _select,
        _data;
    private readonly BoardClock _clock;
    private int _selected = -1;

    /// <param name="driver">The controller's driver, with which a conversion allocates nothing.</param>
    public DiscreteConverter(GpioController gpio, GpioDriver? driver, BoardPins pins, BoardClock clock)
        : base(channels: 8, gains: [2, 4, 6, 12, 22, 42, 80, 163], 0, (1 << Bits) - 1)
    {
        (_start, _shift, _select) = (Output(pins.DiscreteStart), Output(pins.DiscreteClock), Output(pins.DiscreteSelect));

        // A converter that is absent then reads as busy for ever, and not as zero volts.
        _busy = new FastPin(gpio.OpenPin(pins.DiscreteBusy, PinMode.InputPullUp), driver);
        _data = new FastPin(gpio.OpenPin(pins.DiscreteData, PinMode.Input), driver);
        _clock = clock;

        FastPin Output(int pin) => new(gpio.OpenPin(pin, PinMode.Output, PinValue.Low), driver);
    }

    public override int Convert(int channel, int gain)
    {
        var selection = channel << 3 | gain;
        for (var bit = 5; bit >= 0; bit--)
        {
            _select.Write((selection >> bit & 1) != 0);
            Shift();
        }

        _start.Write(true);
        _clock.Pause(selection == _selected ? BoardClock.Microsecond : Settling);
        _start.Write(false);
        _selected = selection;
        AwaitWord();

        var word = 0;
        for (var bit = 0; bit < Bits; bit++)
        {
            word = word << 1 | (_data.Read() ? 1 : 0);
            Shift();
        }

        return word;
    }

    /// <summary>Full scale is two references. The stages truncate, so a code stands for the middle of its step.</summary>
    public override double ValueOf(double code, int gain) => (code + 0.5) * 2 * ReferenceVolts / (1 << Bits) / Gains[gain];

    private void AwaitWord()
    {
        var deadline = _clock.Now + Patience;
        _clock.Pause(ConversionTime);
        for (var late = false; _busy.Read(); late = _clock.Now > deadline)
        {
            if (late)
            {
                _selected = -1;
                throw new BoardException("The discrete converter stays busy. Check its power, and its start and busy lines.");
            }

            _clock.Pause(5 * BoardClock.Microsecond);
        }
    }

    private void Shift()
    {
        _shift.Write(true);
        _shift.Write(false);
    }
}
