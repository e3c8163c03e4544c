using System.Device.Gpio;
using System.Runtime.CompilerServices;

namespace Nmr.Edge.Hardware.Gpio;

/// <summary>An open pin that is read and written at its driver, because <see cref="GpioController"/> allocates on each write.</summary>
/// <param name="driver">Null goes through the controller after all.</param>
internal sealed class FastPin(GpioPin pin, GpioDriver? driver)
{
    private readonly int _number = pin.PinNumber;

    public bool Read() => (bool)(driver is null ? pin.Read() : ReadAt(driver, _number));

    public void Write(bool high)
    {
        if (driver is null)
        {
            pin.Write(high);
        }
        else
        {
            WriteAt(driver, _number, high);
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Read")]
    private static extern PinValue ReadAt(GpioDriver driver, int pinNumber);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Write")]
    private static extern void WriteAt(GpioDriver driver, int pinNumber, PinValue value);
}
