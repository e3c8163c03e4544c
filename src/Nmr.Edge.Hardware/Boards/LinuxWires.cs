using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.Spi;
using System.Globalization;
using System.IO.Ports;
using System.Text.RegularExpressions;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>Opens a real board's serial, SPI and GPIO devices.</summary>
public static partial class LinuxWires
{
    private const int SpiHertz = 10_000_000;
    private const int Pi5Lines = 54;

    /// <exception cref="BoardException">A device is missing or may not be opened.</exception>
    public static BoardWires Open(BoardDevices devices)
    {
        List<IDisposable> opened = [];
        try
        {
            return new BoardWires
            {
                Clock = new MonotonicClock(),
                PulseProgrammer = Keep($"the pulse programmer at {devices.PulseProgrammer}", () =>
                    Serial(devices.PulseProgrammer, 115_200)
                ),
                Balance = Keep($"the balance at {devices.Balance}", () => Serial(devices.Balance, devices.BalanceBaud)),
                CodeReader = Keep($"the code reader at {devices.CodeReader}", () => Serial(devices.CodeReader, devices.CodeReaderBaud)),
                Adc = Keep($"the ADC at {devices.AdcSpi}", () => Spi(devices.AdcSpi, SpiMode.Mode2)),
                Synthesiser = Keep($"the RF synthesiser at {devices.SynthesiserSpi}", () => Spi(devices.SynthesiserSpi, SpiMode.Mode0)),
                Gpio = Keep("the GPIO chip", () => Gpio(devices.GpioChip)),
                Pins = devices.Pins,
                CodeReaderTrigger = devices.CodeReaderTrigger,
            };
        }
        catch (BoardException)
        {
            opened.ForEach(device => device.Dispose());
            throw;
        }

        T Keep<T>(string name, Func<T> open)
            where T : IDisposable
        {
            try
            {
                var device = open();
                opened.Add(device);
                return device;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                var mend = error is DllNotFoundException or TypeInitializationException
                    ? "Install libgpiod 2 (the package libgpiod3)."
                    : error.Message;
                throw new BoardException($"Cannot open {name}. {mend}", error);
            }
        }
    }

    internal static Stream Serial(string path, int baud)
    {
        RequireDevice(path);

        var port = new SerialPort(path, baud) { WriteTimeout = 5000 };
        port.Open();
        try
        {
            // A USB device may hold its answers until DTR says that a host is listening.
            port.DtrEnable = true;
        }
        catch (IOException)
        {
            // This port has no modem lines, so nothing waits for them.
        }

        return port.BaseStream;
    }

    private static SpiDevice Spi(string path, SpiMode mode)
    {
        if (SpidevName().Match(path) is not { Success: true } name)
        {
            throw new IOException("An SPI device is named like /dev/spidev0.0.");
        }

        // The library opens the device only at its first transfer, so it is tried here, where the error can name it.
        RequireDevice(path);
        File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
        return SpiDevice.Create(new SpiConnectionSettings(Number(1), Number(2)) { Mode = mode, ClockFrequency = SpiHertz });

        int Number(int group) => int.Parse(name.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
    }

    /// <summary>The default controller picks the wrong library or chip on some revisions of the Pi 5.</summary>
    private static GpioController Gpio(int? chip)
    {
#pragma warning disable SDGPIO0001 // Marked experimental, but it is the only driver for the libgpiod that Raspberry Pi OS ships.
        chip ??= LibGpiodV2Driver.GetAvailableChips().FirstOrDefault(info => info.NumLines == Pi5Lines)?.Id
            ?? throw new IOException($"No chip has {Pi5Lines} lines. Set gpio_chip in [board].");
        return new GpioController(new LibGpiodV2Driver(chip.Value));
#pragma warning restore SDGPIO0001
    }

    private static void RequireDevice(string path)
    {
        if (!File.Exists(path))
        {
            throw new IOException("There is no such device. Check the cable, and the name in [board].");
        }
    }

    [GeneratedRegex(@"^/dev/spidev([0-9]{1,3})\.([0-9]{1,3})$")]
    private static partial Regex SpidevName();
}
