using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Reduces each window of raw points to one point.</summary>
internal static class EchoAveraging
{
    /// <summary>Only the start of a free induction decay is still on resonance.</summary>
    private const int FidPoints = 3;

    /// <summary>A window this short is no whole FID: its author already chose the few points to keep.</summary>
    private const int ShortWindow = 8;

    /// <summary>The mean of each window's live points. Windows that hold only padding, as after an early stop, are left out.</summary>
    public static EchoTrain Average(EchoTrain train)
    {
        var width = train.PointsPerWindow;
        if (width == 1)
        {
            return train;
        }

        var count = train.Times.Length;
        var complex = !train.Imaginary.IsEmpty;
        var hasTransient = HasTransient(train, windows: 1) || HasTransient(train, count);
        double[] times = new double[count],
            real = new double[count],
            imaginary = new double[count];
        var kept = 0;
        for (var window = 0; window < count; window++)
        {
            var (start, length) = LivePoints(train, window);
            if (hasTransient && length > 1)
            {
                (start, length) = (start + 1, length - 1);
            }

            if (length > 0)
            {
                length = train.WindowsAreFids && width > ShortWindow ? Math.Min(length, FidPoints) : length;
                times[kept] = train.Times.Span[window];
                real[kept] = TensorPrimitives.Sum(train.Real.Span.Slice(start, length)) / length;
                imaginary[kept++] = complex ? TensorPrimitives.Sum(train.Imaginary.Span.Slice(start, length)) / length : 0;
            }
        }

        return new EchoTrain(times.AsMemory(0, kept), real.AsMemory(0, kept), imaginary.AsMemory(0, complex ? kept : 0))
        {
            Flags = kept == count ? train.Flags : [.. train.Flags, FitFlags.EmptyWindows],
        };
    }

    /// <summary>The window without the exact zeros that pad either end.</summary>
    private static (int Start, int Length) LivePoints(EchoTrain train, int window)
    {
        int start = window * train.PointsPerWindow,
            end = start + train.PointsPerWindow;
        while (start < end && Point(train, start) == default)
        {
            start++;
        }

        while (start < end && Point(train, end - 1) == default)
        {
            end--;
        }

        return (start, end - start);
    }

    /// <summary>A filter transient is a low first point before a plateau. The flank of an echo keeps rising instead.</summary>
    private static bool HasTransient(EchoTrain train, int windows)
    {
        double first = 0,
            second = 0,
            third = 0;
        for (var window = 0; window < windows; window++)
        {
            if (LivePoints(train, window) is (var start, >= 3))
            {
                first += Power(Point(train, start));
                second += Power(Point(train, start + 1));
                third += Power(Point(train, start + 2));
            }
        }

        return Math.Sqrt(first / second) < 0.7 && Math.Abs(Math.Sqrt(third / second) - 1) < 0.15;

        static double Power((double Real, double Imaginary) point) => point.Real * point.Real + point.Imaginary * point.Imaginary;
    }

    private static (double Real, double Imaginary) Point(EchoTrain train, int index) =>
        (train.Real.Span[index], train.Imaginary.IsEmpty ? 0 : train.Imaginary.Span[index]);
}
