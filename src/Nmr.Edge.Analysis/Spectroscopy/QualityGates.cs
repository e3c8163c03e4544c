using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>The checks before a spectrum's numbers are believed.</summary>
internal static class QualityGates
{
    private const double UsualLeastSignalToNoise = 10;

    /// <summary>Where the full scale is unknown, clipping still shows as a pile of points at exactly the extreme value.</summary>
    public static bool IsClipped(Fid fid) => IsClipped(fid.Real.Span, fid.FullScale) || IsClipped(fid.Imaginary.Span, fid.FullScale);

    private static bool IsClipped(ReadOnlySpan<double> channel, double? fullScale)
    {
        var tail = Math.Abs(TensorPrimitives.MaxMagnitude(channel[^(channel.Length / 8)..]));
        foreach (var extreme in (ReadOnlySpan<double>)[TensorPrimitives.Max(channel), TensorPrimitives.Min(channel)])
        {
            var (at, near) = (channel.Count(extreme), 0);
            foreach (var value in at >= 3 ? channel : [])
            {
                near += value != extreme && Math.Abs(value / extreme - 1) < 0.01 ? 1 : 0;
            }

            if (Math.Abs(extreme) >= fullScale || (at >= 3 && at > near && Math.Abs(extreme) > 4 * tail))
            {
                return true;
            }
        }

        return false;
    }

    /// <param name="widthHertz">Of the reference line.</param>
    public static IEnumerable<Flag> Check(QualityLimits limits, NmrConditions conditions, double? widthHertz, double? signalToNoise) =>
        new[]
        {
            Within(widthHertz, limits.LeastWidthHertz, limits.MostWidthHertz, SpectrumFlags.LineWidth, "the width of a line in hertz"),
            Within(conditions.Celsius, limits.LeastCelsius, limits.MostCelsius, SpectrumFlags.Temperature, "the sample's temperature"),
            Saturation(limits, conditions),
            (limits.LeastSignalToNoise ?? UsualLeastSignalToNoise) is var least && signalToNoise is { } ratio && ratio < least
                ? SpectrumFlags.LowSignalToNoise(ratio, least, isGate: limits.LeastSignalToNoise is not null)
                : null,
        }.OfType<Flag>();

    private static Flag? Within(double? value, double? least, double? most, Func<double, Flag> outside, string what) =>
        least is null && most is null ? null
        : value is not { } known ? SpectrumFlags.Unchecked(what)
        : known < least || known > most ? outside(known)
        : null;

    /// <summary>Ernst and Anderson's steady state. A flip angle that is not stated is taken as 90°, the usual worst.</summary>
    private static Flag? Saturation(QualityLimits limits, NmrConditions conditions)
    {
        if (limits.T1 is not { } t1 || conditions is { Scans: 1, DummyScans: null or 0 })
        {
            return null;
        }

        if (conditions.RepetitionTime is not { } repetition)
        {
            return SpectrumFlags.Unchecked("the time between scans");
        }

        var (left, cosine, least) = (
            Math.Exp(-repetition / t1),
            Math.Cos(double.DegreesToRadians(conditions.FlipDegrees ?? 90)),
            limits.LeastRecovery
        );
        var recovery = (1 - left) / (1 - left * cosine);
        return recovery < least ? SpectrumFlags.Saturated(recovery, t1 * Math.Log((1 - least * cosine) / (1 - least))) : null;
    }
}
