using System.Device.Gpio;
using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.Ad9959;
using Nmr.Edge.Hardware.Balances;
using Nmr.Edge.Hardware.CodeReaders;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>The reference board's chips and line devices, each checked and set up. One thread uses it at a time.</summary>
public sealed class ReferenceBoard : IDisposable
{
    private const int FirstCounterChannel = 2;
    private const double CounterRangeVolts = 5;

    /// <summary>Half of the programmer's 3.3 V.</summary>
    private const double LogicThresholdVolts = 1.65;

    private readonly BoardWires _wires;
    private readonly Ad7606C _adc;
    private bool _disposed;

    /// <param name="wires">The board closes them when it is disposed, or if it cannot start.</param>
    /// <param name="receiverRangeVolts">One of <see cref="Ad7606C.Ranges"/>.</param>
    /// <exception cref="BoardException">A chip does not answer as it should.</exception>
    public ReferenceBoard(BoardWires wires, double receiverRangeVolts)
    {
        _wires = wires;
        var pins = wires.Pins;
        try
        {
            // First, because a process that died may have left the transmitter on.
            Programmer = new PulseProgrammer(wires.PulseProgrammer, Clock);
            Reject = wires.Gpio.OpenPin(pins.Reject, PinMode.Output, PinValue.High);
            Synthesiser = new Ad9959Synthesiser(wires.Synthesiser, Output(pins.SynthesiserReset), Output(pins.SynthesiserUpdate), Clock);
            double[] ranges =
            [
                receiverRangeVolts,
                receiverRangeVolts,
                .. Enumerable.Repeat(CounterRangeVolts, Ad7606C.Channels - FirstCounterChannel),
            ];
            _adc = new Ad7606C(wires.Adc, Output(pins.AdcReset), Clock, ranges);
            SampleReady = Input(pins.SampleReady);
            FeederStep = Output(pins.FeederStep);
            AtBalance = Input(pins.AtBalance);
            InMagnet = Input(pins.InMagnet);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            CloseWires();
            throw error as BoardException ?? new BoardException($"The board cannot be set up. {error.Message}", error);
        }

        Balance = new SicsBalance(wires.Balance);
        CodeReader = new SerialCodeReader(wires.CodeReader, wires.CodeReaderTrigger);

        GpioPin Output(int pin) => wires.Gpio.OpenPin(pin, PinMode.Output, PinValue.Low);

        // A broken wire then reads as no sample.
        GpioPin Input(int pin) => wires.Gpio.OpenPin(pin, PinMode.InputPullDown);
    }

    public BoardClock Clock => _wires.Clock;

    public PulseProgrammer Programmer { get; }

    public Ad9959Synthesiser Synthesiser { get; }

    public SicsBalance Balance { get; }

    public SerialCodeReader CodeReader { get; }

    public GpioPin SampleReady { get; }

    public GpioPin FeederStep { get; }

    public GpioPin AtBalance { get; }

    public GpioPin InMagnet { get; }

    public GpioPin Reject { get; }

    /// <summary>The ADC's latest conversion, or null if its frame was corrupt.</summary>
    public Conversion? ReadConversion()
    {
        Span<double> volts = stackalloc double[Ad7606C.Channels];
        if (!_adc.TryRead(volts, out var clipped))
        {
            return null;
        }

        var counter = 0;
        for (var channel = FirstCounterChannel; channel < volts.Length; channel++)
        {
            counter |= volts[channel] > LogicThresholdVolts ? 1 << (channel - FirstCounterChannel) : 0;
        }

        return new Conversion(volts[0], volts[1], counter, Clipped: (clipped & 0b11) != 0);
    }

    /// <summary>Closes the gate and mutes the carrier. Either is enough, so the second is done even if the first fails.</summary>
    public void StopTransmitter()
    {
        try
        {
            Programmer.Halt();
        }
        finally
        {
            Synthesiser.Mute();
        }
    }

    /// <summary>Sets the gate to reject and closes the buses. The transmitter is off already, since every measurement ends by stopping it.</summary>
    public void Dispose()
    {
        if (!_disposed)
        {
            _disposed = true;
            Reject.Write(PinValue.High);
            CloseWires();
        }
    }

    private void CloseWires()
    {
        foreach (
            var wire in (IDisposable[])
                [_wires.PulseProgrammer, _wires.Balance, _wires.CodeReader, _wires.Adc, _wires.Synthesiser, _wires.Gpio]
        )
        {
            wire.Dispose();
        }
    }
}
