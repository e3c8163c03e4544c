using System.Buffers.Binary;
using System.Device.I2c;
using Iot.Device.Ads1115;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Converters;

/// <summary>ADS1115, converting 860 times a second. Channel 0 is A0 − A1, 1 to 3 are A0, A1 and A2 less A3, and 4 to 7 are A0 to A3.</summary>
public sealed class Ads1115Converter(I2cDevice i2c, BoardClock clock)
    : Converter(channels: 8, gains: [2.0 / 3, 1, 2, 4, 8, 16], short.MinValue, short.MaxValue)
{
    /// <summary>The index of the gain whose full scale is 0.256 V.</summary>
    public const int HighestGain = 5;

    /// <summary>One conversion, with the tenth by which the chip's oscillator may be slow.</summary>
    private const long ConversionTime = 1300 * BoardClock.Microsecond;

    private (Ads1115 Chip, int Channel, int Gain)? _setUp;
    private long _freshAt;

    /// <summary>Waits if need be, because the binding would return the same conversion twice.</summary>
    public override int Convert(int channel, int gain)
    {
        clock.WaitUntil(_freshAt, CancellationToken.None);
        return Latest(channel, gain);
    }

    /// <summary>The newest conversion, with no wait for another.</summary>
    /// <exception cref="BoardException">The chip does not answer. The next call sets it up again.</exception>
    public int Latest(int channel, int gain)
    {
        try
        {
            if (_setUp is not var (chip, setChannel, setGain) || setChannel != channel || setGain != gain)
            {
                chip = new Ads1115(i2c, (InputMultiplexer)channel, (MeasuringRange)gain, DataRate.SPS860, DeviceMode.Continuous);
                _setUp = (chip, channel, gain);
                Verify();
            }

            var code = chip.ReadRaw();
            _freshAt = clock.Now + ConversionTime;
            return code;
        }
        catch (Exception error) when (error is IOException or TimeoutException)
        {
            throw Silent(error);
        }
    }

    /// <summary>Reads the configuration back. A chip that has lost power stops converting, and would give one value for ever.</summary>
    /// <exception cref="BoardException">It is not as it was set. The next conversion sets it up again.</exception>
    public void Verify()
    {
        Span<byte> config = stackalloc byte[2];
        try
        {
            i2c.WriteRead([0x01], config);
        }
        catch (IOException error)
        {
            throw Silent(error);
        }

        if (
            _setUp is var (_, channel, gain)
            && (BinaryPrimitives.ReadUInt16BigEndian(config) & 0x7FE0) != (channel << 12 | gain << 9 | 0xE0)
        )
        {
            throw Silent(null);
        }
    }

    public override double ValueOf(double code, int gain) => code * 4.096 / Gains[gain] / 32768;

    private BoardException Silent(Exception? cause)
    {
        _setUp = null;
        return new BoardException(
            "The Hall ADC does not answer as an ADS1115 at 0x48. Check its power, its address pin and the I2C wiring.",
            cause
        );
    }
}
