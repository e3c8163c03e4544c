using System.Numerics;
using Nmr.Edge.Acquisition.Sequences;

namespace Nmr.Edge.Acquisition.Tuning;

/// <summary>Finds the 90° pulse from the free decay after pulses of several lengths, which follows a sine.</summary>
/// <remarks>
/// The sine's top is too flat to place. Its zero at 360° is steep, and does not move with T1 or an uneven RF field, so the last points
/// are taken either side of that.
/// </remarks>
internal static class Nutation
{
    /// <summary>In units of the guess. They suit a guess from half to twice the truth.</summary>
    private static readonly double[] Survey = [0.6, 1.3, 2.1, 3];

    /// <returns>The pulse and its standard uncertainty, in seconds, or null if the signal follows no sine.</returns>
    public static (double Pulse90, double U)? Find(EchoProbe echoes, ProbeSettings probe, double noiseVolts, CancellationToken cancellation)
    {
        const double goodEnough = 0.003;
        var survey = Survey.Select(share => Point(share * probe.Pulse90, scans: 2)).ToList();
        var (pulse90, amplitude, explained) = Enumerable
            .Range(0, 400)
            .Select(i => Sine(survey, probe.Pulse90 * 0.45 * Math.Pow(5, i / 400.0)))
            .MaxBy(fit => fit.Explained);
        if (!(explained > 0.9))
        {
            return null;
        }

        var u = 0.0;
        for (int round = 0, scans = 2; round < 4; round++)
        {
            // Along the signal's own direction, where the sine rises through zero.
            var direction = Complex.Conjugate(amplitude) / amplitude.Magnitude;
            var (before, after) = (Point(3.6 * pulse90, scans), Point(4.4 * pulse90, scans));
            double low = (before.Volts * direction).Real,
                high = (after.Volts * direction).Real;
            if (!(high > low))
            {
                return null;
            }

            // sin(a − x) and sin(a + x) give a, whatever the amplitude.
            var past = Math.Atan((high + low) / (high - low) * Math.Tan(0.2 * Math.PI)) / Math.Tau;
            pulse90 = (before.Seconds + after.Seconds) / 8 / (1 + past);
            u = pulse90 * noiseVolts * Math.Sqrt(4.0 / scans) / (high - low) * Math.Tan(0.2 * Math.PI) / Math.Tau;
            if (Math.Abs(past) < 0.03 && (u < goodEnough * pulse90 || scans == 32))
            {
                return (pulse90, u);
            }

            scans = Math.Clamp(2 * (int)Math.Ceiling(scans * Math.Pow(u / (0.8 * goodEnough * pulse90), 2) / 2), 2, 32);
        }

        return (pulse90, u);

        // A first pulse empties the longitudinal magnetisation, so that each point starts from the same, whatever the last one left.
        (double Seconds, Complex Volts) Point(double seconds, int scans)
        {
            var length = OnRaster(seconds);
            var sequence = StandardSequences.Cycled(
                "nutation",
                StandardSequences.Refocus() with
                {
                    Degrees = 90,
                },
                new DelayStep("recovery_delay", echoes.Recovery),
                StandardSequences.Tip(90) with
                {
                    Seconds = length,
                },
                new DelayStep("dead_time", length / 2 + probe.DeadTime + 20e-6),
                new AcquireStep("points")
            );
            sequence = sequence with { Scans = scans, RecoveryDelay = 0.01 + 0.001 * Math.Ceiling(length * 1e4) };
            return (length, echoes.Points(sequence, probe, cancellation).Points[0]);
        }
    }

    /// <summary>The nearest length that halves to whole ticks.</summary>
    public static double OnRaster(double seconds) => Math.Max(5, Math.Round(seconds / 20e-9)) * 20 / 1e9;

    private static (double Pulse90, Complex Amplitude, double Explained) Sine(List<(double Seconds, Complex Volts)> points, double pulse90)
    {
        double[] shape = [.. points.Select(point => Math.Sin(Math.PI / 2 * point.Seconds / pulse90))];
        var norm = shape.Sum(value => value * value);
        var amplitude = points.Select((point, i) => point.Volts * shape[i]).Aggregate(Complex.Add) / norm;
        return (pulse90, amplitude, norm * Math.Pow(amplitude.Magnitude, 2) / points.Sum(point => Math.Pow(point.Volts.Magnitude, 2)));
    }
}
