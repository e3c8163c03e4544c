using System.Globalization;
using Nmr.Edge.Hardware.Serial;

namespace Nmr.Edge.Hardware.Balances;

/// <summary>A balance that speaks MT-SICS: <c>S</c> asks for the next stable weight, and <c>S S 0.5123 g</c> gives it.</summary>
public sealed class SicsBalance
{
    private const int SettleMilliseconds = 5000;

    private readonly SerialLink _link;

    internal SicsBalance(Stream port) => _link = new SerialLink(port, "balance");

    /// <returns>Grams, or null if the balance is silent, unsteady or out of range.</returns>
    public double? Weigh() => Weigh(meanwhile: null);

    /// <param name="meanwhile">Called every few hundredths of a second until it answers.</param>
    internal double? Weigh(Action? meanwhile)
    {
        _link.Discard(meanwhile);
        _link.Write("S\r\n");
        return
            _link.ReadLine(SettleMilliseconds, meanwhile)?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                is ["S", "S", var text, var unit]
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var weight)
            && double.IsFinite(weight)
            ? unit switch
            {
                "g" => weight,
                "mg" => weight / 1000,
                "kg" => weight * 1000,
                _ => null,
            }
            : null;
    }
}
