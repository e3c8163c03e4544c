using System.Device.Gpio;

namespace Nmr.Edge.Sim.Buses;

/// <summary>The host's GPIO lines. Devices drive the inputs and listen to the outputs.</summary>
internal class SimulatedGpio : GpioDriver
{
    private const int Lines = 54;

    private readonly PinMode[] _modes = new PinMode[Lines];
    private readonly bool[] _written = new bool[Lines];
    private readonly Func<bool>?[] _sources = new Func<bool>?[Lines];
    private readonly Action<bool>?[] _listeners = new Action<bool>?[Lines];

    protected override int PinCount => Lines;

    public void Drive(int pin, Func<bool> level) => _sources[pin] = level;

    /// <summary>The listener is told of each change in the level that the host puts out.</summary>
    public void Listen(int pin, Action<bool> listener) => _listeners[pin] += listener;

    public void OnRise(int pin, Action action) => Listen(pin, high =>
    {
        if (high)
        {
            action();
        }
    });

    public virtual bool Level(int pin) =>
        _modes[pin] == PinMode.Output ? _written[pin] : _sources[pin]?.Invoke() ?? _modes[pin] == PinMode.InputPullUp;

    public virtual void Set(int pin, PinMode mode) => _modes[pin] = mode;

    public virtual void Set(int pin, bool high)
    {
        if (_modes[pin] == PinMode.Output && _written[pin] != high)
        {
            _written[pin] = high;
            _listeners[pin]?.Invoke(high);
        }
    }

    protected override void OpenPin(int pinNumber) { }

    /// <summary>A Raspberry Pi's output keeps its level when it is released.</summary>
    protected override void ClosePin(int pinNumber) { }

    protected override void SetPinMode(int pinNumber, PinMode mode) => Set(pinNumber, mode);

    protected override PinMode GetPinMode(int pinNumber) => _modes[pinNumber];

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

    protected override PinValue Read(int pinNumber) => Level(pinNumber);

    protected override void Write(int pinNumber, PinValue value) => Set(pinNumber, (bool)value);

    protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw NoEvents();

    protected override void AddCallbackForPinValueChangedEvent(int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
        throw NoEvents();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) => throw NoEvents();

    private static NotSupportedException NoEvents() =>
        new("Simulated time moves only while a driver waits on the clock, so pins must be polled.");
}
