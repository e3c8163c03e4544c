using System.Device.Spi;
using Nmr.Edge.Sim.Buses;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Chips;

/// <summary>MCP3208 on a 3.3 V reference. It works bit by bit from the first 1 that it receives, and knows nothing of bytes.</summary>
internal sealed class SimulatedMcp3208(VirtualClock clock, Func<int, double> input, Random random) : SimulatedSpi(clock, SpiMode.Mode0)
{
    protected override void Exchange(ReadOnlySpan<byte> received, Span<byte> reply, long selected)
    {
        int sinceStart = -1,
            request = 0,
            code = 0;
        for (var at = 0; at < 8 * received.Length; at++)
        {
            var bit = received[at / 8] >> (7 - at % 8) & 1;
            sinceStart += sinceStart >= 0 || bit == 1 ? 1 : 0;
            if (sinceStart is >= 1 and <= 4)
            {
                request = request << 1 | bit;
            }
            else if (sinceStart == 5)
            {
                // A pair whose second input is the higher reads zero.
                var volts = request >= 8 ? input(request - 8) : input(request) - input(request ^ 1);
                code = (int)Math.Clamp(Math.Round(volts / 3.3 * 4096 + 0.4 * random.Gaussian()), 0, 4095);
            }

            // The line floats until the null bit. After the word comes the same word, least significant bit first.
            var level = sinceStart switch
            {
                < 6 => 1,
                6 => 0,
                <= 18 => code >> (18 - sinceStart) & 1,
                <= 29 => code >> (sinceStart - 18) & 1,
                _ => 0,
            };
            reply[at / 8] |= (byte)(level << (7 - at % 8));
        }
    }
}
