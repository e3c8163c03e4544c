using System.Device.Gpio;
using Nmr.Edge.Hardware.Balances;
using Nmr.Edge.Hardware.CodeReaders;
using Nmr.Edge.Hardware.Converters;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>The feeder's two outputs and two sensors. <see cref="BoardPins"/> says what each means.</summary>
internal sealed record FeederPins(GpioPin Reject, GpioPin Step, GpioPin AtBalance, GpioPin InMagnet);

/// <summary>The devices on <see cref="LineWires"/> that need setting up. Each is null on a board without it.</summary>
internal sealed class LineBoard
{
    /// <exception cref="BoardException">A pin cannot be had.</exception>
    public LineBoard(LineWires wires)
    {
        var pins = wires.Pins;
        try
        {
            // With a pull-down, a broken wire reads as no sample.
            Feeder = wires is { HasFeeder: true, Gpio: { } gpio }
                ? new FeederPins(
                    gpio.OpenPin(pins.Reject, PinMode.Output, PinValue.High),
                    gpio.OpenPin(pins.FeederStep, PinMode.Output, PinValue.Low),
                    gpio.OpenPin(pins.AtBalance, PinMode.InputPullDown),
                    gpio.OpenPin(pins.InMagnet, PinMode.InputPullDown)
                )
                : null;
            Discrete = wires is { HasDiscreteAdc: true, Gpio: { } lines } ? new(lines, wires.GpioDriver, pins, wires.Clock) : null;
        }
        catch (Exception error) when (error is not (OutOfMemoryException or BoardException))
        {
            throw new BoardException($"The board cannot be set up. {error.Message}", error);
        }

        Balance = wires.Balance is { } balance ? new SicsBalance(balance) : null;
        CodeReader = wires.CodeReader is { } reader ? new SerialCodeReader(reader, wires.CodeReaderTrigger) : null;
    }

    public FeederPins? Feeder { get; }

    public SicsBalance? Balance { get; }

    public SerialCodeReader? CodeReader { get; }

    public DiscreteConverter? Discrete { get; }
}
