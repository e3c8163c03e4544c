using System.Device.Gpio;
using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.CodeReaders;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Gpio;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>What each channel of a mass spectrometer's ADC is wired to.</summary>
public enum MassChannel
{
    Detector,
    Emission,
    Vacuum,
    Flow,
    Oven,
    Injector,
    Separator,
}

/// <summary>A mass spectrometer's switched lines and its eight-channel converter. Opening it switches everything off.</summary>
public sealed class MassBoard : Converter
{
    private const double RangeVolts = 10;
    private const int MostTries = 8;

    private readonly BoardClock _clock;
    private readonly MassWires _wires;
    private readonly GpioPin?[] _pins;
    private readonly FastPin?[] _lines;
    private readonly double[] _volts = new double[Ad7606C.Channels];
    private Ad7606C? _adc;

    public MassBoard(MassWires wires)
        : base(Ad7606C.Channels, gains: [1], short.MinValue, short.MaxValue)
    {
        (_wires, _clock) = (wires, wires.Clock);
        var gpio = new GpioController(wires.Gpio);
        _pins = [.. wires.Pins.Select(pin => pin is { } line ? gpio.OpenPin(line, PinMode.Output, PinValue.Low) : null)];
        _lines = [.. _pins.Select(pin => pin is null ? null : new FastPin(pin, wires.Gpio))];
        SwitchOff();
        CodeReader = wires.CodeReader is { } port ? new SerialCodeReader(port, wires.CodeReaderTrigger) : null;
    }

    public SerialCodeReader? CodeReader { get; }

    public long Conversions { get; private set; }

    /// <summary>How many of them were lost or corrupt, and were made again.</summary>
    public long Repeated { get; private set; }

    /// <summary>The volts of the latest conversion.</summary>
    public double this[MassChannel channel] => _volts[(int)channel];

    public void Set(MassOutput line, bool high) => _lines[(int)line]?.Write(high);

    public void SwitchOff()
    {
        foreach (var line in _lines)
        {
            line?.Write(false);
        }
    }

    /// <summary>Converts every channel at once.</summary>
    /// <returns>Whether the detector is at an end of its range.</returns>
    /// <exception cref="BoardException">The ADC does not convert.</exception>
    public bool ConvertAll()
    {
        _adc ??= new Ad7606C(_wires.Adc, _pins[(int)MassOutput.AdcReset]!, _clock, [.. Enumerable.Repeat(RangeVolts, Ad7606C.Channels)]);
        Span<double> frame = stackalloc double[Ad7606C.Channels];
        Conversions++;
        for (var attempt = 0; attempt < MostTries; attempt++, Repeated++)
        {
            Set(MassOutput.Convert, true);
            Set(MassOutput.Convert, false);
            _clock.Pause(2 * BoardClock.Microsecond);

            // A lost start leaves the last frame in the chip. Noise keeps eight live channels from all repeating.
            if (_adc.TryRead(frame, out var clipped) && !frame.SequenceEqual(_volts))
            {
                frame.CopyTo(_volts);
                return (clipped & 1) != 0;
            }
        }

        throw new BoardException("The ADC gives no conversion. Check its power, its SPI wiring and CONVST.") { Chip = Ad7606C.Name };
    }

    public override int Convert(int channel, int gain)
    {
        ConvertAll();
        return (int)Math.Round(_volts[channel] / ValueOf(1, gain));
    }

    public override double ValueOf(double code, int gain) => code * RangeVolts / 32768;
}
