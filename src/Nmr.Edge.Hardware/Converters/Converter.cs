namespace Nmr.Edge.Hardware.Converters;

/// <summary>The mean of some conversions, referred to the channel's input.</summary>
/// <param name="U">The standard uncertainty of that mean, from the scatter and the size of a step.</param>
/// <param name="Clipped">A conversion was at either end of the range, so the value is only a bound.</param>
public readonly record struct Reading(double Value, double U, string Unit, double Gain, bool Clipped);

/// <summary>Any analogue input. Oversampling, automatic gain and clip detection are the same for all of them, and allocate nothing.</summary>
public abstract class Converter
{
    /// <summary>Automatic gain leaves this much of the range in use at most.</summary>
    public const double Headroom = 0.8;

    private readonly double[] _gains;
    private readonly int _lowestCode,
        _highestCode;

    /// <param name="gains">In rising order.</param>
    private protected Converter(int channels, double[] gains, int lowestCode, int highestCode) =>
        (Channels, _gains, _lowestCode, _highestCode) = (channels, gains, lowestCode, highestCode);

    public int Channels { get; }

    public IReadOnlyList<double> Gains => _gains;

    public virtual string Unit => "V";

    /// <param name="gain">An index into <see cref="Gains"/>. Null takes the highest that leaves headroom.</param>
    /// <exception cref="BoardException">The converter does not answer.</exception>
    public Reading Read(int channel, int? gain = null, int oversampling = 1)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)channel, (uint)Channels, nameof(channel));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(oversampling);
        for (var index = gain ?? ChooseGain(channel); ; index--)
        {
            double sum = 0,
                squares = 0;
            bool clipped = false,
                overRange = false;
            for (var i = 0; i < oversampling; i++)
            {
                var code = Convert(channel, index);
                (sum, squares) = (sum + code, squares + (double)code * code);
                clipped |= code <= _lowestCode || code >= _highestCode;
                overRange |= Math.Abs(code) >= _highestCode;
            }

            // The signal may have grown since the gain was chosen.
            if (!overRange || gain is not null || index == 0)
            {
                var mean = sum / oversampling;
                var variance = Math.Max(0, squares - sum * mean) / Math.Max(1, oversampling - 1);

                // Averaging gets under one step only where noise spreads the codes.
                var codes = Math.Sqrt(variance > 0.1 ? variance / oversampling : 1.0 / 12);
                var value = ValueOf(mean, index);
                return new Reading(value, Math.Abs(ValueOf(mean + codes, index) - value), Unit, _gains[index], clipped);
            }
        }
    }

    /// <summary>One conversion, as the chip gives it.</summary>
    /// <param name="gain">An index into <see cref="Gains"/>.</param>
    public abstract int Convert(int channel, int gain);

    /// <summary>What a code means at the channel's input.</summary>
    public abstract double ValueOf(double code, int gain);

    private int ChooseGain(int channel)
    {
        var index = _gains.Length - 1;
        var size = index == 0 ? 0 : Math.Abs(Convert(channel, 0)) + 1;
        while (index > 0 && size * _gains[index] / _gains[0] > Headroom * _highestCode)
        {
            index--;
        }

        return index;
    }
}
