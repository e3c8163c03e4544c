using System.Buffers.Binary;
using System.Text.RegularExpressions;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>What every reader of FIDs and spectra does on the way from a file's numbers to a signal.</summary>
internal static partial class SpectrumParts
{
    /// <summary>Even the square of a sum of such values is finite.</summary>
    private const double LargestValue = 1e100;

    public static Fid Fid(string source, double[] real, double[] imaginary, double dwellTime, double megahertz) =>
        dwellTime is not (>= 1e-10 and <= 100)
            ? throw new InputException(source, $"a dwell time of {dwellTime:G4} s cannot be right. Check the sweep width.")
        : imaginary.Length != real.Length
            ? throw new InputException(source, $"there are {real.Length} real points but {imaginary.Length} imaginary ones.")
        : new Fid(real, imaginary, dwellTime, Frequency(source, megahertz));

    public static double Frequency(string source, double megahertz) =>
        megahertz is >= 1e-6 and <= 1e5
            ? megahertz
            : throw new InputException(
                source,
                $"a spectrometer frequency of {megahertz:G4} MHz cannot be right. Give it with --frequency."
            );

    /// <summary>Takes the points in either order, and may reverse the arrays in place.</summary>
    public static Spectrum Spectrum(string source, double[] ppm, double[] real, double[] imaginary)
    {
        if (imaginary.Length != 0 && imaginary.Length != real.Length)
        {
            throw new InputException(source, $"there are {real.Length} real points but {imaginary.Length} imaginary ones.");
        }

        if (FirstOutOfOrder(ppm) is { } point)
        {
            throw new InputException(
                source,
                $"the shifts neither rise nor fall throughout: see point {point + 1}, at {ppm[point]:G6} ppm."
            );
        }

        if (ppm is [var first, .., var last] && first < last)
        {
            Array.Reverse(ppm);
            Array.Reverse(real);
            Array.Reverse(imaginary);
        }

        return new Spectrum(ppm, real, imaginary);
    }

    /// <summary>The first point that keeps an axis from rising, or falling, strictly.</summary>
    public static int? FirstOutOfOrder(double[] axis)
    {
        for (var i = 1; i < axis.Length; i++)
        {
            if (!((axis[i] - axis[i - 1]) * Math.CopySign(1, axis[^1] - axis[0]) > 0) || Math.Abs(axis[i]) + Math.Abs(axis[0]) > 1e12)
            {
                return i;
            }
        }

        return null;
    }

    /// <summary>Evenly spaced, with both ends included.</summary>
    public static double[] Axis(double first, double last, int points) =>
        [.. Enumerable.Range(0, points).Select(i => first + (last - first) * i / Math.Max(1, points - 1))];

    /// <summary>Splits real, imaginary, real, imaginary.</summary>
    public static (double[] Real, double[] Imaginary) Unzip(double[] pairs) =>
        (
            [.. Enumerable.Range(0, pairs.Length / 2).Select(i => pairs[2 * i])],
            [.. Enumerable.Range(0, pairs.Length / 2).Select(i => pairs[2 * i + 1])]
        );

    public static double[] Doubles(ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        var values = new double[bytes.Length / sizeof(double)];
        for (var i = 0; i < values.Length; i++)
        {
            var at = bytes[(i * sizeof(double))..];
            values[i] = bigEndian ? BinaryPrimitives.ReadDoubleBigEndian(at) : BinaryPrimitives.ReadDoubleLittleEndian(at);
        }

        return values;
    }

    /// <summary>Makes <c>13C</c> of <c>^13C</c>, <c>C13</c> and their like. Null if the text names no nucleus.</summary>
    public static string? Nucleus(string? text) =>
        NucleusName().Match(text ?? "") is { Success: true } match && match.Groups["element"].Value is var element
            ? match.Groups["mass"].Value + char.ToUpperInvariant(element[0]) + element[1..].ToLowerInvariant()
            : null;

    /// <summary>A count of scans, if the number can be one.</summary>
    public static int? Scans(double? count) => count is >= 1 and <= int.MaxValue ? (int)count : null;

    /// <summary>A stated dead time in points, if the number can be one. Some writers put the repetition time in its place.</summary>
    public static double? Lateness(double? seconds, double dwellTime) => seconds is > 0 and < 0.01 ? seconds / dwellTime : null;

    public static Signal Checked(string source, Signal signal)
    {
        var (real, imaginary) = signal is Fid fid ? (fid.Real, fid.Imaginary) : (((Spectrum)signal).Real, ((Spectrum)signal).Imaginary);
        foreach (var part in new[] { real, imaginary })
        {
            for (var i = 0; i < part.Length; i++)
            {
                if (!(Math.Abs(part.Span[i]) <= LargestValue))
                {
                    throw new InputException(
                        source,
                        $"point {i + 1} is {part.Span[i]:G3}, which no instrument records. The file is damaged."
                    );
                }
            }
        }

        return signal switch
        {
            _ when real.Length < 2 => throw new InputException(source, "there are fewer than two points."),
            Fid { FilterDelay: var delay } when !(Math.Abs(delay) < real.Length) => throw new InputException(
                source,
                $"the filter delay of {delay:G6} points is longer than the FID. Give it with --filter-delay."
            ),
            Fid { CentrePpm: var centre } when !(Math.Abs(centre) < 1e5) => throw new InputException(
                source,
                $"the frequencies put the centre at {centre:G4} ppm. Give it with --centre."
            ),
            _ => signal,
        };
    }

    [GeneratedRegex(@"^[\s^<]*(?:(?<mass>[0-9]{1,3})(?<element>[A-Za-z]{1,2})|(?<element>[A-Za-z]{1,2})-?(?<mass>[0-9]{1,3}))[\s>]*$")]
    private static partial Regex NucleusName();
}
