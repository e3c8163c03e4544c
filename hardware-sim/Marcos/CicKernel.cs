using System.Numerics;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>A stretch of signal: (A + B n + C n²) exp(i ω n) at its tick n, where ω is in radians a tick.</summary>
internal readonly record struct Tone(Complex A, Complex B, Complex C, double Omega)
{
    /// <summary>The same signal, with its ticks counted from a later or an earlier one.</summary>
    public Tone From(double tick)
    {
        var turn = Complex.FromPolarCoordinates(1, Omega * tick);
        return new Tone(turn * (A + tick * (B + tick * C)), turn * (B + 2 * tick * C), turn * C, Omega);
    }
}

/// <summary>
/// The impulse response of a six-stage CIC filter at one decimation, and sums over it that save stepping through the ticks.
/// </summary>
internal sealed class CicKernel
{
    public const int Stages = 6;

    private const int Powers = 3,
        Row = Stages * Powers,
        MostKept = 8;

    private readonly double[] _response;
    private readonly Dictionary<double, Complex[]> _sums = [];

    public CicKernel(int rate)
    {
        Rate = rate;
        _response = new double[Stages * rate];
        _response[0] = 1;
        for (var stage = 0; stage < Stages; stage++)
        {
            var (before, sum) = ((double[])_response.Clone(), 0.0);
            for (var i = 0; i < before.Length; i++)
            {
                sum += before[i] - (i >= rate ? before[i - rate] : 0);
                _response[i] = sum / rate;
            }
        }

        var growth = BigInteger.Pow(rate, Stages);
        Gain = Math.ScaleB((double)growth, -(int)(growth - 1).GetBitLength());
        NoiseTaps = FactorNoise();
    }

    public int Rate { get; }

    /// <summary>The filter grows by R⁶ and drops whole bits, which leaves between a half and one.</summary>
    public double Gain { get; }

    /// <summary>
    /// Weights on one independent draw for each sample, newest first, that give what unit white noise on each tick would.
    /// </summary>
    public double[] NoiseTaps { get; }

    /// <summary>
    /// Adds to the next six samples what some ticks of the present dwell give them. The tone counts from the dwell's start.
    /// </summary>
    public void Add(Tone tone, int from, int to, Span<Complex> samples)
    {
        var sums = SumsAt(tone.Omega);
        ReadOnlySpan<Complex> low = sums.AsSpan(from * Row, Row),
            high = sums.AsSpan(to * Row, Row);
        for (int k = 0, i = 0; k < Stages; k++, i += Powers)
        {
            samples[k] += tone.A * (high[i] - low[i]) + tone.B * (high[i + 1] - low[i + 1]) + tone.C * (high[i + 2] - low[i + 2]);
        }
    }

    /// <summary>Running sums, over a dwell's ticks n, of the response times exp(i ω n) times 1, n and n².</summary>
    private Complex[] SumsAt(double omega)
    {
        if (_sums.TryGetValue(omega, out var sums))
        {
            return sums;
        }

        if (_sums.Count == MostKept)
        {
            _sums.Clear();
        }

        _sums[omega] = sums = new Complex[(Rate + 1) * Row];
        for (var n = 0; n < Rate; n++)
        {
            var turn = Complex.FromPolarCoordinates(1, omega * n);
            for (var k = 0; k < Stages; k++)
            {
                var term = turn * _response[(k + 1) * Rate - 1 - n];
                for (var i = n * Row + k * Powers; i < n * Row + (k + 1) * Powers; i++, term *= n)
                {
                    sums[i + Row] = sums[i] + term;
                }
            }
        }

        return sums;
    }

    /// <summary>Bauer's method: the rows of the Cholesky factor of the samples' covariance settle on the taps.</summary>
    private double[] FactorNoise()
    {
        const int Rows = 64;
        var covariance = new double[Stages];
        for (var lag = 0; lag < Stages; lag++)
        {
            for (var i = lag * Rate; i < _response.Length; i++)
            {
                covariance[lag] += _response[i] * _response[i - lag * Rate];
            }
        }

        var factor = new double[Rows, Rows];
        for (var row = 0; row < Rows; row++)
        {
            for (var column = Math.Max(0, row - Stages + 1); column <= row; column++)
            {
                var rest = covariance[row - column];
                for (var i = 0; i < column; i++)
                {
                    rest -= factor[row, i] * factor[column, i];
                }

                factor[row, column] = column == row ? Math.Sqrt(rest) : rest / factor[column, column];
            }
        }

        return [.. Enumerable.Range(0, Stages).Select(lag => factor[Rows - 1, Rows - 1 - lag])];
    }
}
