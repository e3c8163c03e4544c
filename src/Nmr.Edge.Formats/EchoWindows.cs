using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>Cuts a run of raw points into echoes at whole multiples of the echo time.</summary>
internal static class EchoWindows
{
    /// <param name="storedEchoTime">What the file says, if it does. The user's value wins, with a flag where they differ.</param>
    public static EchoTrain Cut(string source, double[] real, double[] imaginary, int width, double? storedEchoTime, ReadOptions options)
    {
        var echoTime = options.EchoTime ?? storedEchoTime
            ?? throw new InputException(source, "the file stores no echo time under a name I know. Give it with --echo-time, such as --echo-time 200us.");
        if (width < 1 || real.Length % width != 0)
        {
            throw new InputException(source, $"{real.Length} points do not divide into echoes of {width}. The file is cut short, or --echo-points is wrong.");
        }

        var times = new double[real.Length / width];
        for (var k = 0; k < times.Length; k++)
        {
            times[k] = (k + 1) * echoTime;
        }

        return new EchoTrain(times, real, imaginary)
        {
            Flags = storedEchoTime is { } stored && Math.Abs(stored / echoTime - 1) > 0.01
                ? [Flag.Warning("echo-time-overridden", $"The file gives an echo time of {Duration.Format(stored)}, but --echo-time {Duration.Format(echoTime)} was used.")]
                : [],
        };
    }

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
