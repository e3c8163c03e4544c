using System.Device.Gpio;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Nmr.Edge.Hardware.Gpio;

namespace Nmr.Edge.Hardware.Tests;

/// <summary>The driver against a stand-in for the kernel, whose numbers are those of <c>linux/gpio.h</c>.</summary>
public sealed class GpioChipTests : IDisposable
{
    private readonly Scratch _devices = new();
    private readonly List<string> _calls = [];

    public GpioChipTests()
    {
        Needs.Linux();
        _devices.Write("gpiochip0", new string(' ', 32));
        _devices.Write("gpiochip4", new string(' ', 54));
    }

    public void Dispose() => _devices.Dispose();

    [Fact]
    public void An_output_is_requested_with_its_first_level_and_an_input_with_its_bias()
    {
        using var gpio = new GpioController(GpioChip.Open(null, _devices.Root, Kernel));
        gpio.OpenPin(25, PinMode.Output, PinValue.High).Write(PinValue.Low);
        var level = gpio.OpenPin(23, PinMode.InputPullDown).Read();

        Assert.Equal((54, PinValue.High), (gpio.PinCount, level));
        Assert.Equal(["line 25 flags 8 attributes 1 (2: 1)", "set 0 mask 1", "line 23 flags 204 attributes 0 (0: 0)"], _calls);
    }

    [Fact]
    public void A_second_program_cannot_take_the_chip()
    {
        using var first = GpioChip.Open(4, _devices.Root, Kernel);
        Assert.Contains("Another nmr-edge", Assert.Throws<IOException>(() => GpioChip.Open(4, _devices.Root, Kernel)).Message);
    }

    /// <summary>A chip has as many lines as its file has bytes.</summary>
    private void Kernel(SafeFileHandle device, uint request, Span<byte> data)
    {
        Assert.Equal((0xB4u, (uint)data.Length), (request >> 8 & 0xFF, request >> 16 & 0x3FFF));
        var words = MemoryMarshal.Cast<byte, int>(data);
        switch (request & 0xFF)
        {
            case 0x01:
                words[16] = (int)RandomAccess.GetLength(device);
                break;
            case 0x07:
                _calls.Add($"line {words[0]} flags {words[72]:X} attributes {words[74]} ({words[80]}: {words[82]})");
                using (var line = File.OpenHandle("/dev/null", share: FileShare.ReadWrite))
                {
                    words[147] = (int)line.DangerousGetHandle();
                    line.SetHandleAsInvalid();
                }

                break;
            case 0x0E:
                words[0] = 1;
                break;
            default:
                _calls.Add($"set {words[0]} mask {words[2]}");
                break;
        }
    }
}
