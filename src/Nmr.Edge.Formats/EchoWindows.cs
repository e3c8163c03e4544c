using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>Cuts a run of raw points into echoes at whole multiples of the echo time.</summary>
internal static class EchoWindows
{
    /// <param name="storedEchoTime">What the file says, if it does. The user's value wins, with a flag where they differ.</param>
    public static EchoTrain Cut(string source, double[] real, double[] imaginary, int width, double? storedEchoTime, ReadOptions options)
    {
        var echoTime = options.EchoTime
            ?? storedEchoTime
            ?? throw new InputException(
                source,
                "the file stores no echo time under a name I know. Give it with --echo-time, such as --echo-time 200us."
            );

        // A remainder means an early stop if the file itself shows the width, and otherwise that the user's width is wrong.
        if (width < 1 || (real.Length % width != 0 && options.EchoPoints is not null && WidthFromPadding(real, imaginary) != width))
        {
            throw new InputException(
                source,
                $"{real.Length} points do not divide into echoes of {width}. The file is cut short, or --echo-points is wrong."
            );
        }

        double[] times = [.. Enumerable.Range(1, real.Length / width).Select(echo => echo * echoTime)];
        var whole = times.Length * width;
        List<Flag> flags = whole < real.Length ? [Flag.Warning("partial-window", "The last echo is incomplete and was left out.")] : [];
        if (storedEchoTime is { } stored && Math.Abs(stored / echoTime - 1) > 0.01)
        {
            flags.Add(
                Flag.Warning(
                    "echo-time-overridden",
                    $"The file's echo time is {Duration.Format(stored)}, but --echo-time {Duration.Format(echoTime)} was used."
                )
            );
        }

        return new EchoTrain(times, real.AsMemory(0, whole), imaginary.AsMemory(0, Math.Min(whole, imaginary.Length))) { Flags = flags };
    }

    /// <summary>Cuts records of equal length, end to end, into a train each.</summary>
    public static EchoTrain[] CutRows(
        string source,
        double[] real,
        double[] imaginary,
        int rows,
        int width,
        double? storedEchoTime,
        ReadOptions options
    )
    {
        var length = real.Length / rows;
        return
        [
            .. Enumerable.Range(0, rows).Select(row => Cut(source, Row(real, row), Row(imaginary, row), width, storedEchoTime, options)),
        ];

        double[] Row(double[] values, int row) => values.Length == 0 ? [] : values[(row * length)..((row + 1) * length)];
    }

    /// <summary>Joins trains into a series, which takes over their flags.</summary>
    public static EchoSeries Series(double[] delays, EchoTrain[] trains, IReadOnlyList<Flag> flags) =>
        new(delays, Array.ConvertAll(trains, train => train with { Flags = [] })) { Flags = [.. trains[0].Flags, .. flags] };

    /// <summary>The window length, where exact zeros pad every window at the same place.</summary>
    public static int? WidthFromPadding(double[] real, double[] imaginary)
    {
        if (imaginary.Length == 0)
        {
            return null;
        }

        var live = Next(0, padding: false);
        var pad = Next(live, padding: true);
        var width = Next(pad, padding: false) - live;
        if (width < 2 || real.Length < 3 * width)
        {
            return null;
        }

        for (var i = pad; i < real.Length; i += width)
        {
            if (!IsPadding(i))
            {
                return null;
            }
        }

        return width;

        bool IsPadding(int i) => real[i] == 0 && imaginary[i] == 0;

        int Next(int from, bool padding)
        {
            while (from < real.Length && IsPadding(from) != padding)
            {
                from++;
            }

            return from;
        }
    }
}
