using System.Numerics;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Tuning;

/// <summary>What one spin echo tells of the resonance.</summary>
/// <param name="OffsetHz">The spins' frequency less the transmitter's.</param>
/// <param name="Top">The echo's top, in volts.</param>
/// <param name="NoiseVolts">Of one point in one channel.</param>
internal sealed record Echo(double OffsetHz, double OffsetU, Complex Top, double NoiseVolts, IReadOnlyList<Flag> Flags)
{
    /// <summary>Noise alone gets this far less than once in ten thousand times.</summary>
    public bool IsThere => SignalToNoise > 6;

    /// <summary>Strong enough for its frequency to be told from the aliases.</summary>
    public bool IsClear => SignalToNoise > 15;

    /// <summary>The top is the mean of three points.</summary>
    public double SignalToNoise => Top.Magnitude / NoiseVolts * Math.Sqrt(3);
}

/// <summary>Measures how far the spins are from the transmitter, from the phase across one echo.</summary>
/// <param name="recovery">Seconds before each shot.</param>
internal sealed class EchoProbe(CoreLink core, NmrConsole console, double recovery)
{
    private const int NoisePoints = 16;
    private const double NoiseDwell = 200e-6;
    private const double GridHz = 100;

    /// <summary>Short enough for a point to keep its size and phase some tens of kilohertz off resonance.</summary>
    private const double Window = 40e-6;

    /// <summary>
    /// Seconds from the echo's top. Evenly spaced points 200 µs apart could not tell 0 from 5 kHz. With these, no other frequency within
    /// 50 kHz fits better than 0.87 as well, and none within 300 kHz better than 0.94.
    /// </summary>
    private static readonly double[] Times = [-624e-6, -417.7e-6, -200.8e-6, 0, 257.8e-6, 542.8e-6, 803.7e-6];

    public double Recovery => recovery;

    /// <param name="reachHz">How far from the transmitter to look.</param>
    /// <exception cref="InterlockException">The console gave no signal that could be trusted.</exception>
    public Echo Listen(ProbeSettings probe, int scans, double reachHz, CancellationToken cancellation)
    {
        var half = Math.Round(Math.Max(1e-3, probe.DeadTime + probe.Pulse90 + 700e-6), 6);
        SequenceStep[] steps =
        [
            new LoopStep("noise", NoisePoints, [new AcquireStep("noise"), new DelayStep("noise", NoiseDwell)]),
            new DelayStep("first pulse", Math.Round(probe.Pulse90, 6)),
            StandardSequences.Tip(90),
            new DelayStep("echo_time", half),
            StandardSequences.Refocus(),
            .. Times.SelectMany(
                (time, i) =>
                    new SequenceStep[] { new DelayStep($"point {i}", time - (i == 0 ? -half : Times[i - 1])), new AcquireStep("echo") }
            ),
        ];
        var sequence = StandardSequences.Cycled("echo", steps) with { Scans = scans, RecoveryDelay = recovery };
        var (points, flags) = Points(sequence, probe, cancellation);

        // A converter's step is the least noise that there can be.
        var noise = Math.Max(
            console.StepVolts(probe) / Math.Sqrt(12 * scans),
            Math.Sqrt(points[..NoisePoints].Average(point => point.Magnitude * point.Magnitude) / 2)
        );
        return Fit(points[NoisePoints..], noise, reachHz) with { Flags = flags };
    }

    /// <summary>Runs a sequence whose flags, if any invalidates, make tuning pointless.</summary>
    public (Complex[] Points, IReadOnlyList<Flag> Flags) Points(PulseSequence sequence, ProbeSettings probe, CancellationToken cancellation)
    {
        var train = (EchoTrain)core.Measure(console.Compile(sequence with { EchoWindow = Window }, probe), cancellation);
        return train.Flags.FirstOrDefault(flag => flag.Invalidates) is { } fault
            ? throw new InterlockException(fault)
            : ([.. train.Real.ToArray().Select((real, i) => new Complex(real, train.Imaginary.Span[i]))], train.Flags);
    }

    /// <summary>The best frequency of a grid, and then a weighted line through the phases that are left.</summary>
    private static Echo Fit(Complex[] points, double noise, double reachHz)
    {
        var offset = BestOnGrid(points, reachHz);
        var turned = Turned(points, offset);
        var sum = turned.Aggregate(Complex.Zero, (total, point) => total + point.Magnitude * point);
        double[] weights = [.. points.Select(point => point.Magnitude * point.Magnitude + double.Epsilon)];
        var middle = Times.Zip(weights, (time, weight) => time * weight).Sum() / weights.Sum();
        var spread = Times.Zip(weights, (time, weight) => weight * Math.Pow(time - middle, 2)).Sum();
        var slope = turned.Select((point, i) => weights[i] * (Times[i] - middle) * (point * Complex.Conjugate(sum)).Phase).Sum() / spread;
        offset += spread > 0 ? slope / Math.Tau : 0;
        turned = Turned(points, offset);
        return new Echo(offset, noise / Math.Sqrt(spread) / Math.Tau, (turned[2] + turned[3] + turned[4]) / 3, noise, []);
    }

    private static double BestOnGrid(Complex[] points, double reachHz)
    {
        Complex[] terms = [.. Turned(points, -reachHz).Select(point => point.Magnitude * point)],
            steps = [.. Times.Select(time => Complex.FromPolarCoordinates(1, -Math.Tau * GridHz * time))];
        (double Power, double Offset) best = default;
        for (var offset = -reachHz; offset <= reachHz; offset += GridHz)
        {
            var sum = Complex.Zero;
            for (var i = 0; i < terms.Length; i++)
            {
                sum += terms[i];
                terms[i] *= steps[i];
            }

            var power = sum.Real * sum.Real + sum.Imaginary * sum.Imaginary;
            best = power > best.Power ? (power, offset) : best;
        }

        return best.Offset;
    }

    private static Complex[] Turned(Complex[] points, double offsetHz) =>
        [.. points.Select((point, i) => point * Complex.FromPolarCoordinates(1, -Math.Tau * offsetHz * Times[i]))];
}
