using System.Device.Gpio;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Ad5761;
using Nmr.Edge.Hardware.Ad9959;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.Field;

/// <summary>Switches off what a dead process may have left on. Each output is tried alone, so one that fails keeps no other on.</summary>
internal static class SafeOutputs
{
    /// <summary>The quick ones come first, since the coil takes its time. The wires are closed afterwards.</summary>
    /// <param name="coil">The limits of the coil's DAC.</param>
    public static void SwitchOff(this List<Finding> findings, OutputWires wires, FieldSettings coil)
    {
        using var closing = wires;
        if (wires.PulseProgrammer is { } port)
        {
            Attempt("pulse-programmer", "The pulse programmer's outputs are low.", () => _ = new PulseProgrammer(port, wires.Clock));
        }

        if (wires is { Synthesiser: { } spi, Gpio: not null })
        {
            Attempt("synthesiser", "The carrier is muted.", () =>
                new Ad9959Synthesiser(spi, Line(wires.Pins.SynthesiserReset), Line(wires.Pins.SynthesiserUpdate), wires.Clock).Mute());
        }

        foreach (var (pin, high) in wires.Gpio is null ? [] : wires.Resting)
        {
            Attempt("pin", $"GPIO {pin} is {(high ? "high" : "low")}.", () => Line(pin, high).Write(high));
        }

        if (wires.MultiplierDac is { } multiplier)
        {
            Attempt("multiplier", "The multiplier is off.", () => new Ad5761R(multiplier).Write(0));
        }

        if (wires.CoilDac is { } dac)
        {
            findings.Park(() => new Ad5761R(dac), coil, wires.Clock);
        }

        GpioPin Line(int pin, bool high = false) => wires.Gpio!.OpenPin(pin, PinMode.Output, high);

        void Attempt(string check, string done, Action act) =>
            findings.Try(check, () =>
            {
                act();
                return done;
            });
    }

    public static void Park(this List<Finding> findings, Func<IDac> open, FieldSettings settings, BoardClock clock) =>
        findings.Try("coil-fault", () =>
        {
            var coil = new Coil(open(), settings);
            coil.MoveTo(0, clock, check: null, CancellationToken.None);
            coil.Verify();
            return "The coil is at zero.";
        });
}
