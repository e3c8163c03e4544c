using System.Device.Gpio;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Nmr.Edge.Hardware.Gpio;

/// <summary>A Linux GPIO character device, through version 2 of the kernel's interface in <c>linux/gpio.h</c>.</summary>
/// <remarks>The library's drivers allocate on each read, and need a libgpiod whose version differs between systems.</remarks>
internal sealed partial class GpioChip : GpioDriver
{
    private const int Pi5Lines = 54;
    private const uint GetInfo = 0x8044_B401,
        GetLine = 0xC250_B407,
        GetValues = 0xC010_B40E,
        SetValues = 0xC010_B40F;
    private const ulong Input = 1 << 2,
        Output = 1 << 3,
        PullUp = 1 << 8,
        PullDown = 1 << 9;

    private readonly SafeFileHandle _chip;
    private readonly Control _control;
    private readonly (SafeFileHandle? Handle, PinMode Mode)[] _lines;

    private GpioChip(SafeFileHandle chip, Control control, int lines) =>
        (_chip, _control, _lines) = (chip, control, new (SafeFileHandle?, PinMode)[lines]);

    /// <summary>An ioctl, which throws <see cref="IOException"/> if it fails.</summary>
    internal delegate void Control(SafeFileHandle device, uint request, Span<byte> data);

    protected override int PinCount => _lines.Length;

    /// <summary>Opens a chip and locks it, so that a second nmr-edge cannot disturb a running board.</summary>
    /// <param name="number">Null finds the chip with the 54 lines of a Raspberry Pi 5, whose number differs between revisions.</param>
    public static GpioChip Open(int? number, string folder = "/dev", Control? control = null)
    {
        control ??= Ioctl;
        Span<byte> info = stackalloc byte[68];
        foreach (var path in Directory.GetFiles(folder, number is null ? "gpiochip*" : $"gpiochip{number}").Order())
        {
            using (var look = Lock(path))
            {
                control(look, GetInfo, info);
            }

            if (MemoryMarshal.Read<int>(info[64..]) is var lines && (number is not null || lines == Pi5Lines))
            {
                return new GpioChip(Lock(path), control, lines);
            }
        }

        throw new IOException(
            number is null
                ? $"No chip has {Pi5Lines} lines. Set gpio_chip in [board]."
                : "There is no such device. `gpiodetect` lists the chips."
        );
    }

    protected override void OpenPin(int pinNumber) => ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(pinNumber, _lines.Length);

    protected override void ClosePin(int pinNumber)
    {
        _lines[pinNumber].Handle?.Dispose();
        _lines[pinNumber] = default;
    }

    protected override void SetPinMode(int pinNumber, PinMode mode) => SetPinMode(pinNumber, mode, PinValue.Low);

    /// <summary>The level is part of the request, so an output never shows the other one first.</summary>
    protected override void SetPinMode(int pinNumber, PinMode mode, PinValue initialValue)
    {
        ClosePin(pinNumber);

        // struct gpio_v2_line_request, by byte offset.
        Span<byte> request = stackalloc byte[592];
        MemoryMarshal.Write(request, pinNumber);
        "nmr-edge"u8.CopyTo(request[256..]);
        MemoryMarshal.Write(
            request[288..],
            mode switch
            {
                PinMode.Output => Output,
                PinMode.InputPullUp => Input | PullUp,
                PinMode.InputPullDown => Input | PullDown,
                _ => Input,
            }
        );
        if (mode == PinMode.Output)
        {
            // One attribute: GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, its value, and the mask of this line.
            MemoryMarshal.Write(request[296..], 1);
            MemoryMarshal.Write(request[320..], 2);
            MemoryMarshal.Write(request[328..], (bool)initialValue ? 1L : 0L);
            MemoryMarshal.Write(request[336..], 1L);
        }

        MemoryMarshal.Write(request[560..], 1);
        _control(_chip, GetLine, request);
        _lines[pinNumber] = (new SafeFileHandle(MemoryMarshal.Read<int>(request[588..]), ownsHandle: true), mode);
    }

    protected override PinMode GetPinMode(int pinNumber) => _lines[pinNumber].Mode;

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

    protected override PinValue Read(int pinNumber) => Exchange(pinNumber, GetValues, high: false);

    protected override void Write(int pinNumber, PinValue value) => Exchange(pinNumber, SetValues, (bool)value);

    protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw Polled();

    protected override void AddCallbackForPinValueChangedEvent(int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
        throw Polled();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) => throw Polled();

    protected override void Dispose(bool disposing)
    {
        for (var pin = 0; pin < _lines.Length; pin++)
        {
            ClosePin(pin);
        }

        _chip.Dispose();
        base.Dispose(disposing);
    }

    private static NotSupportedException Polled() => new("The real-time core polls its pins.");

    private static SafeFileHandle Lock(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error)
        {
            throw new IOException($"Another nmr-edge may be running on this board; stop it first. {error.Message}", error);
        }
    }

    private static void Ioctl(SafeFileHandle device, uint request, Span<byte> data)
    {
        if (Ioctl((int)device.DangerousGetHandle(), request, ref data[0]) < 0)
        {
            throw new IOException($"A GPIO request failed: {Marshal.GetLastPInvokeErrorMessage()}. `gpioinfo` shows who holds each line.");
        }
    }

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Ioctl(int descriptor, nuint request, ref byte data);

    private bool Exchange(int pinNumber, uint request, bool high)
    {
        // struct gpio_v2_line_values: the levels, then the mask of lines.
        Span<ulong> values = [high ? 1UL : 0UL, 1];
        _control(
            _lines[pinNumber].Handle ?? throw new InvalidOperationException($"Line {pinNumber} is not open."),
            request,
            MemoryMarshal.AsBytes(values)
        );
        return (values[0] & 1) != 0;
    }
}
