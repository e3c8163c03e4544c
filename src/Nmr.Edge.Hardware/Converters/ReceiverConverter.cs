using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.Boards;

namespace Nmr.Edge.Hardware.Converters;

/// <summary>The receiver's two channels of the AD7606C, I and Q, converted on demand between programs. Gain 1 is its widest range.</summary>
public sealed class ReceiverConverter(ReferenceBoard board)
    : Converter(
        channels: 2,
        gains: [.. Ad7606C.Ranges.Reverse().Select(volts => Ad7606C.Ranges[^1] / volts)],
        short.MinValue,
        short.MaxValue
    )
{
    public override int Convert(int channel, int gain)
    {
        if (board.ReceiverRangeVolts != RangeOf(gain))
        {
            board.SetReceiverRange(RangeOf(gain));
        }

        var conversion = board.ConvertNow();
        return (int)Math.Round((channel == 0 ? conversion.InPhase : conversion.Quadrature) / ValueOf(1, gain));
    }

    public override double ValueOf(double code, int gain) => code * RangeOf(gain) / 32768;

    private static double RangeOf(int gain) => Ad7606C.Ranges[^(gain + 1)];
}
