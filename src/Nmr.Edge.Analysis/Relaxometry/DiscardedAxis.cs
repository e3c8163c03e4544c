using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>What lies across a phased signal. It should be white noise, so it measures everything that is not signal.</summary>
/// <param name="Drift">Null where one phase serves the whole curve.</param>
/// <param name="HasBaseline">A receiver's offset has no reason to lie across the signal, so the signal will have one too.</param>
/// <param name="Hum">In radians a point.</param>
internal sealed record DiscardedAxis(PhaseDrift? Drift, bool HasBaseline, double? Hum, NoiseColour? Colour)
{
    public static DiscardedAxis Nothing { get; } = new(null, false, null, null);

    private const int MostDegree = 3;

    /// <summary>The phase seems to move in a way that no polynomial follows.</summary>
    public bool IsRestless { get; private init; }

    /// <summary>The axis of a curve that is taken as a magnitude, which needs no phase.</summary>
    public static DiscardedAxis OfMagnitude(RelaxationCurve curve) =>
        Nothing with { Drift = new PhaseDrift([.. curve.Signal.ToArray().Zip(curve.Across(), double.Hypot)], 0) { IsMagnitude = true } };

    public static DiscardedAxis Of(RelaxationCurve curve)
    {
        var across = curve.Across();
        if (across.Length < 8 || !(Sums.Squares(across) > 1e-14 * Sums.Squares(curve.Signal.Span)))
        {
            return Nothing;
        }

        // The phase is a polynomial in the point's number. A degree is added while it explains more than the noise could.
        (var along, across, var count) = (Outliers.Flattened(curve.Signal.Span), Outliers.Flattened(across), across.Length);
        var level = Turned.Settle(along, across, new double[count], 0, count);
        var best = level;
        for (var degree = 1; degree <= Math.Min(MostDegree, count / 5) && degree <= best.Degree + 2; degree++)
        {
            var more = Turned.Settle(along, across, degree == 1 ? Follow(along, across) : best.Phases, degree, count);
            best = more.Beats(best) ? more : best;
        }

        var noise = best.Noise;
        var hum = curve.IsEven ? MainsHum.Find(noise, best.Basis) : null;
        noise = hum?.Left ?? noise;

        // The first echoes of a real train swing across the signal, which is no noise.
        var colour = NoiseColour.Of(noise.AsSpan(count / 8), best.Basis.Count);
        var hasBaseline =
            count >= NoiseColour.LeastPoints && Enumerable.Range(best.Degree + 1, best.Basis.Count - best.Degree - 1).Sum(Gain) > 14;
        var drift = ReferenceEquals(best, level) ? null : DriftOf(curve, best, hasBaseline);
        return new DiscardedAxis(drift, hasBaseline, hum?.Frequency, colour) { IsRestless = DiesWithSignal(best) };

        double Gain(int column) =>
            Math.Pow(Sums.Dot(best.Basis.Direction(column), best.Across), 2)
            / Math.Max(Sums.Squares(noise) / (count - best.Basis.Count), colour?.VarianceOf(best.Basis.Direction(column)) ?? 0);
    }

    /// <summary>A small drift costs the signal only its square, so one that is plain to see may still change nothing.</summary>
    private static PhaseDrift? DriftOf(RelaxationCurve curve, Turned turned, bool hasBaseline)
    {
        var (signal, across, offset) = (curve.Signal.ToArray(), curve.Across(), turned.Basis.Coefficients(turned.Across)[^2..]);
        double lost = 0,
            most = 0;
        for (var i = 0; i < signal.Length; i++)
        {
            var (sin, cos) = Math.SinCos(turned.Phases[i]);
            var loss = turned.Envelope[i] * (1 - cos);
            (lost, most) = (lost + loss * loss, Math.Max(most, Math.Abs(loss)));

            // A receiver's offset stands still while the signal turns. This leaves it constant, for the fit to find.
            signal[i] = signal[i] * cos + across[i] * sin - (hasBaseline ? offset[0] * sin + offset[1] * (cos - 1) : 0);
        }

        return lost > 0.25 * Sums.Squares(turned.Noise) / signal.Length
            ? new PhaseDrift(signal, most / Math.Abs(TensorPrimitives.MaxMagnitude<double>(turned.Envelope)))
            : null;
    }

    /// <summary>What a restless phase puts across the signal dies with the signal, while noise and hum go on.</summary>
    private static bool DiesWithSignal(Turned turned)
    {
        var (noise, count) = (turned.Noise, turned.Noise.Length);
        if (count < NoiseColour.LeastPoints)
        {
            return false;
        }

        // Medians, so that the swing of the first echoes does not count.
        double[] squares = [.. noise.Chunk(Math.Max(20, count / 16)).Where(block => block.Length >= 20).Select(MedianSquare)];
        var (late, largest) = (MedianSquare(noise[(3 * count / 4)..]), Math.Abs(TensorPrimitives.MaxMagnitude<double>(turned.Envelope)));
        return squares.Max() > 5 * late && squares.Max() / (2 * largest) > 0.05 * Math.Sqrt(late);

        static double MedianSquare(double[] values) => ArrayStatistics.MedianInplace(Array.ConvertAll(values, value => value * value));
    }

    /// <summary>Fits a steady rate to ever more of the points, so that a phase that turns many times is never lost.</summary>
    private static double[] Follow(double[] along, double[] across)
    {
        var phases = new double[along.Length];
        var first = Math.Clamp(along.Length / 64, 6, 16);
        Array.Fill(phases, ComplexRotation.PrincipalAngle(along.AsSpan(0, first), across.AsSpan(0, first)));
        for (var reach = first; reach < along.Length; reach *= 2)
        {
            phases = Turned.Settle(along, across, phases, 1, reach).Phases;
        }

        return phases;
    }

    /// <summary>The signal under one course of the phase.</summary>
    private sealed record Turned(int Degree, double[] Phases, double[] Along, double[] Across, double[] Envelope, OrthogonalBasis Basis)
    {
        public double[] Noise { get; } = Basis.Outside(Across);

        private bool IsSettled { get; init; }

        /// <summary>Gauss-Newton steps: a small error of phase puts the envelope times that error across the signal.</summary>
        public static Turned Settle(double[] along, double[] across, double[] start, int degree, int reach)
        {
            var (phases, whole) = ((double[])start.Clone(), reach == along.Length);
            double[] u = new double[reach],
                v = new double[reach];
            for (var step = 0; ; step++)
            {
                for (var i = 0; i < reach; i++)
                {
                    var (sin, cos) = Math.SinCos(phases[i]);
                    (u[i], v[i]) = (along[i] * cos + across[i] * sin, across[i] * cos - along[i] * sin);
                }

                var envelope = Smooth(u);

                // The first echoes of a real train swing about its phase, and must not bend the whole course.
                v.AsSpan(0, whole && reach >= 100 ? 3 : 0).Clear();
                envelope.AsSpan(0, whole && reach >= 100 ? 3 : 0).Clear();
                var (basis, column) = (new OrthogonalBasis(reach), (double[])envelope.Clone());
                for (var power = 0; power <= degree; power++)
                {
                    basis.Add(column);
                    for (var i = 0; i < reach; i++)
                    {
                        column[i] *= (double)i / reach;
                    }
                }

                if (whole)
                {
                    basis.Add(Array.ConvertAll(phases, Math.Cos));
                    basis.Add(Array.ConvertAll(phases, phase => -Math.Sin(phase)));
                }

                var (change, moved) = (basis.Coefficients(v), 0.0);
                var next = (double[])phases.Clone();
                for (var i = 0; i < next.Length; i++)
                {
                    var turn = 0.0;
                    for (var power = degree; power >= 0; power--)
                    {
                        turn = turn * i / reach + change[power];
                    }

                    next[i] += turn;
                    moved += i < reach ? turn * turn * envelope[i] * envelope[i] : 0;
                }

                var settled = !(moved > 0.1 * Sums.Squares(v) / reach);
                if (degree == 0 || step == (whole ? 12 : 2) || settled)
                {
                    return new Turned(degree, phases, u, v, envelope, basis) { IsSettled = moved < 10 * Sums.Squares(v) / reach };
                }

                phases = next;
            }
        }

        public bool Beats(Turned fewer)
        {
            var gain = Sums.Squares(fewer.Noise) - Sums.Squares(Noise);
            var freedom = Noise.Length - Basis.Count;
            var variance = Math.Max(
                Sums.Squares(Noise) / freedom,
                NoiseColour.Of(Noise, Basis.Count)?.VarianceOf(Basis.Direction(Degree)) ?? 0
            );

            // Among few points, the columns of a receiver's offset let a wild course fit the noise. That one turns signal away.
            var isPlain = gain > 3 * Sums.Squares(Noise) && freedom >= 12;
            return IsSettled
                && (Noise.Length >= NoiseColour.LeastPoints || Sums.Squares(Across) < Sums.Squares(fewer.Across))
                && (isPlain || gain > Math.Pow(Significance.Student(freedom, 3.3), 2) * variance);
        }

        /// <summary>A running mean that widens along the curve, as its signal slows and weakens.</summary>
        private static double[] Smooth(double[] values)
        {
            double[] sums = new double[values.Length + 1],
                means = new double[values.Length];
            for (var i = 0; i < values.Length; i++)
            {
                sums[i + 1] = sums[i] + values[i];
            }

            for (var i = 0; i < values.Length; i++)
            {
                var half = values.Length < NoiseColour.LeastPoints ? 0 : i / 8;
                var end = Math.Min(values.Length, i + half + 1);
                means[i] = (sums[end] - sums[i - half]) / (end - i + half);
            }

            return means;
        }
    }
}

/// <param name="Signal">The curve with its phase followed from point to point.</param>
/// <param name="Loss">The most that a single phase loses, as a share of the largest signal.</param>
internal sealed record PhaseDrift(double[] Signal, double Loss)
{
    /// <summary>Each point has its own phase, so the noise has a floor.</summary>
    public bool IsMagnitude { get; init; }
}
