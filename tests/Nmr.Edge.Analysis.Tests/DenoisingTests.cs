using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.IntegralTransforms;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

/// <summary>The published gains are Menezes'. The true gains were computed with PyWavelets at 15 dB.</summary>
public sealed class DenoisingTests(ITestOutputHelper output)
{
    private static readonly SyntheticFids Brain = SyntheticFids.Brain;
    private static readonly Complex[] CleanFid = Brain.Clean();
    private static readonly Spectrum Clean = Transform(Brain.Record(CleanFid));
    private static readonly ShiftRange Empty = new(-2, -1);
    private static readonly int[] NoiseLevels = [9, 12, 15, 18, 21];

    /// <summary>200 draws at each of the five noise levels.</summary>
    private static readonly Spectrum[][] Draws =
    [
        .. NoiseLevels.Select(level => Enumerable.Range(0, 200).Select(draw => Transform(Noisy(level, draw))).ToArray()),
    ];

    [Theory]
    [InlineData(DenoiseMethod.Sure, null, 3.0, 2.8)]
    [InlineData(DenoiseMethod.Sigma, null, 8.0, 5.7)]
    [InlineData(DenoiseMethod.Sigma, 2, 4.4, null)]
    [InlineData(DenoiseMethod.Sigma, 4, 7.0, null)]
    [InlineData(DenoiseMethod.Sigma, 8, 7.9, null)]
    [InlineData(DenoiseMethod.Fit, null, 8.1, 7.7)]
    public void A_published_filter_gives_its_gains_over_a_thousand_draws(DenoiseMethod method, int? levels, double published, double? real)
    {
        var options = new DenoiseOptions(method) { Levels = levels, NoiseRegion = Empty };
        var gains = Draws.Select(level => level.Select(noisy => Gains(noisy, Denoising.Apply(noisy, options))).ToList()).ToList();
        var (apparent, at15) = (gains.SelectMany(level => level).Average(gain => gain.Apparent), gains[2].Average(gain => gain.True));
        output.WriteLine($"{method} {levels}: {apparent:F2} dB published, {at15:F2} dB true");
        Assert.Equal(published, apparent, 0.7);

        // The figure for fit is the most that a perfect fit gives.
        Assert.Equal(real ?? at15, at15, method == DenoiseMethod.Fit ? 0.7 : 0.2);
    }

    [Fact]
    public void Keeping_700_points_of_the_fid_gives_the_Fourier_filters_gains()
    {
        var clean = Process(Brain.Record(CleanFid), null);
        var gains = NoiseLevels
            .SelectMany(level => Enumerable.Range(0, 200).Select(draw => Noisy(level, draw)))
            .Select(fid =>
                (Before: Process(fid, null), After: Process(fid, 700)) is var (before, after)
                    ? (
                        Apparent: Ratio(after) - Ratio(before),
                        True: 20 * Math.Log10(TensorPrimitives.Distance(before, clean) / TensorPrimitives.Distance(after, clean))
                    )
                    : default
            )
            .ToList();
        var (apparent, at15) = (gains.Average(gain => gain.Apparent), gains[400..600].Average(gain => gain.True));
        output.WriteLine($"Fourier: {apparent:F2} dB published, {at15:F2} dB true");
        Assert.Equal(4.7, apparent, 0.7);
        Assert.Equal(4.6, at15, 0.2);

        static double[] Process(Fid fid, int? kept) =>
            [
                .. RawSpectrum
                    .Of(
                        fid,
                        new()
                        {
                            LineBroadening = 0,
                            ZeroFill = 1,
                            Truncate = kept,
                        }
                    )
                    .Values.Select(value => value.Real),
            ];
    }

    [Fact]
    public void Auto_gains_ten_decibels_at_every_noise_level_and_keeps_the_tallest_peak()
    {
        var top = TensorPrimitives.IndexOfMax(Clean.Real.Span);
        foreach (var (level, draws) in NoiseLevels.Zip(Draws))
        {
            var results = Array.ConvertAll(draws, noisy => Denoising.Apply(noisy, new()));
            var (gain, height) = (draws.Zip(results, Gains).Average(each => each.True), results.Average(result => result.Values.Span[top]));
            output.WriteLine($"auto at {level} dB: {gain:F2} dB true, height {height / Clean.Real.Span[top]:F4}");
            Assert.InRange(gain, 10, 17);
            Expect.Near(Clean.Real.Span[top], height, 0.012);
        }
    }

    [Theory]
    [InlineData(1531, 1e-9)]
    [InlineData(2047, 1e12)]
    public void Auto_takes_any_length_and_scale(int points, double scale)
    {
        var gains = Draws[2]
            [..20]
            .Select(noisy =>
                Denoising.TrueGainDb(Cut(Clean).Real.Span, Cut(noisy).Real.Span, Denoising.Apply(Cut(noisy), new()).Values.Span)
            );
        Assert.True(gains.Average() > 9, $"{gains.Average()} dB");

        Spectrum Cut(Spectrum whole) => new(whole.Ppm[..points], Array.ConvertAll(whole.Real[..points].ToArray(), value => value * scale));
    }

    [Fact]
    public void Auto_follows_noise_that_zero_filling_has_made_smooth()
    {
        var options = new SpectrumOptions
        {
            ZeroFill = 8,
            LineBroadening = 0,
            ZeroOrderDegrees = 0,
            Baseline = BaselineShape.None,
        };
        var (clean, noisy) = (
            SpectrumAnalysis.ToSpectrum(Brain.Record(CleanFid), options),
            SpectrumAnalysis.ToSpectrum(Noisy(15, 1), options)
        );
        Assert.InRange(Denoising.TrueGainDb(clean.Real.Span, noisy.Real.Span, Denoising.Apply(noisy, new()).Values.Span) ?? 0, 10, 20);
    }

    [Fact]
    public void The_noise_is_that_of_the_middle_where_a_filter_has_quietened_the_ends()
    {
        var random = new Random(1);
        double[] values = [.. Enumerable.Range(-4096, 8192).Select(k => random.Normal() / Math.Sqrt(1 + Math.Pow(k / 2800.0, 8)))];
        values[4000] += 100;
        Assert.Equal(1, NoiseLevel.Find(values).Sigma, 0.06);
    }

    [Theory]
    [InlineData("db4", false)]
    [InlineData("sym8", false)]
    [InlineData("coif3", true)]
    public void Other_families_and_hard_thresholds_lower_the_error_too(string wavelet, bool hard)
    {
        var result = Denoising.Apply(Draws[2][0], new(DenoiseMethod.Sigma) { Wavelet = wavelet, Hard = hard });

        // A hard threshold of one standard deviation removes a fifth of the variance of normal noise.
        Assert.Equal(hard ? 0.9 : 6, Gains(Draws[2][0], result).True, hard ? 0.4 : 1);
    }

    [Fact]
    public void The_Fourier_filter_on_a_real_spectrum_removes_the_late_part_of_its_fid()
    {
        // 1,399 of 2,048 terms are kept.
        Assert.Equal(
            1.66,
            Draws[0][..20].Average(noisy => Gains(noisy, Denoising.Apply(noisy, new(DenoiseMethod.Fourier) { Keep = 700 })).True),
            0.15
        );
    }

    [Theory]
    [InlineData(DenoiseMethod.Auto)]
    [InlineData(DenoiseMethod.Sure)]
    [InlineData(DenoiseMethod.Sigma)]
    [InlineData(DenoiseMethod.Fit)]
    public void A_constant_or_short_spectrum_comes_to_no_harm(DenoiseMethod method)
    {
        var flat = Denoising.Apply(new Spectrum(Clean.Ppm[..33], Enumerable.Repeat(2.5, 33).ToArray()), new(method));
        Assert.All(flat.Values.ToArray(), value => Assert.Equal(2.5, value));
        Assert.Null(flat.ApparentGainDb);
        Assert.All(Denoising.Apply(new Spectrum(Clean.Ppm[..33], Draws[0][0].Real[..33]), new(method)).Values.ToArray(), value =>
            Assert.True(double.IsFinite(value))
        );
    }

    private static (double Apparent, double True) Gains(Spectrum noisy, DenoiseResult result)
    {
        var (before, after) = (
            TensorPrimitives.Distance(noisy.Real.Span, Clean.Real.Span),
            TensorPrimitives.Distance(result.Values.Span, Clean.Real.Span)
        );
        return (Ratio(result.Values.Span) - Ratio(noisy.Real.Span), 20 * Math.Log10(before / after));
    }

    /// <summary>The published signal-to-noise ratio.</summary>
    private static double Ratio(ReadOnlySpan<double> values) =>
        10
        * Math.Log10(
            TensorPrimitives.SumOfSquares(values)
                / values.Length
                / Math.Pow(TensorPrimitives.StdDev(values[Empty.PointsOf(Clean.Ppm.Span)]), 2)
        );

    private static Fid Noisy(int decibels, int draw) =>
        Brain.Record(
            CleanFid,
            Math.Sqrt(CleanFid.Average(value => value.Magnitude * value.Magnitude) / Math.Pow(10, decibels / 10.0) / 2),
            1000 * decibels + draw
        );

    /// <summary>The plain transform, apart from the code under test.</summary>
    private static Spectrum Transform(Fid fid)
    {
        Complex[] values = [.. fid.Real.ToArray().Zip(fid.Imaginary.ToArray(), (real, imaginary) => new Complex(real, imaginary))];
        Fourier.Forward(values, FourierOptions.NoScaling);
        int[] steps = [.. Enumerable.Range(0, 2048).Select(k => 1024 - k)];
        return new Spectrum(
            Array.ConvertAll(steps, step => 4.7 + step / 1.024 / 127.73),
            Array.ConvertAll(steps, step => values[(step + 2048) % 2048].Real)
        );
    }
}
