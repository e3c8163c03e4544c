using System.Numerics.Tensors;
using MathNet.Numerics;
using Nmr.Edge.Analysis.Trust;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>
/// Tests the baseline of a group of peaks against the trace around it. Where it is smooth and its noise is white, there is no doubt.
/// </summary>
internal sealed class BaselineDoubts
{
    private const string Unseen = "baseline under the peak",
        Uneven = "uneven baseline";

    private readonly PreparedTrace _trace;
    private readonly PeakOutlines _found;
    private readonly int _first,
        _last;

    /// <summary>At each point of the group, how far off the baseline may be.</summary>
    private readonly double[] _unseen;
    private readonly double _uneven;

    /// <param name="isBaseline">For each point of the trace, whether it lies between the peaks.</param>
    public BaselineDoubts(PreparedTrace trace, PeakOutlines found, bool[] isBaseline, int first, int last)
    {
        (_trace, _found, _first, _last) = (trace, found, first, last);
        _unseen = found.Lifted[first..(last + 1)];
        var (before, after) = (Side(first, -1), Side(last, 1));
        var noise = trace.SmoothNoiseNear((first + last) / 2);

        // With an end of the trace on one side, the baseline may as well go on level from the other.
        var (openStart, openEnd) = (first < trace.Width / 2, trace.Count - 1 - last < trace.Width / 2);
        if (openStart || openEnd)
        {
            var (start, end) = (found.Baseline[first], found.Baseline[last]);
            var level = openStart && openEnd ? Math.Min(start, end) : openStart ? end : start;
            Raise(i => Math.Abs(found.Baseline[i] - level) - 2 * noise);
        }

        // A step that the peaks hide may lie anywhere under them.
        if (HiddenStep(before, after) is > 0 and var step)
        {
            Raise(_ => 0.55 * step);
        }

        var misfit = before.Concat(after).Where(i => Math.Max(first - i, i - last) <= 2 * trace.Width).Select(i => Math.Abs(found.Net[i]));
        var under = -TensorPrimitives.Min<double>(found.Net.AsSpan(first..(last + 1)));
        _uneven = misfit.Append(under).Max() is var worst && worst > 4 * noise ? worst : 0;

        List<int> Side(int from, int step) =>
            [
                .. Enumerable
                    .Range(1, (int)(2 * found.Stiffness))
                    .Select(k => from + step * k)
                    .TakeWhile(i => i >= 0 && i < trace.Count && isBaseline[i]),
            ];
    }

    /// <summary>For the area between two points of the group.</summary>
    public Doubt[] Between(int start, int end)
    {
        var interval = (_trace.Times[end] - _trace.Times[start]) / Math.Max(1, end - start);
        return
        [
            new(Unseen, interval * TensorPrimitives.Sum<double>(_unseen.AsSpan((start - _first)..(end - _first + 1)))),
            new(Uneven, interval * (end - start) * _uneven),
        ];
    }

    private void Raise(Func<int, double> doubt)
    {
        for (var i = _first; i <= _last; i++)
        {
            _unseen[i - _first] = Math.Max(_unseen[i - _first], doubt(i));
        }
    }

    /// <summary>
    /// The change of level across the group that the slopes on its two sides do not account for, if it is beyond the noise.
    /// </summary>
    private double HiddenStep(List<int> before, List<int> after)
    {
        if (Math.Min(before.Count, after.Count) < Math.Max(3, _trace.Width / 2))
        {
            return 0;
        }

        var (left, right) = (Line(before), Line(after));
        var step = Math.Abs(right.Level - left.Level);
        var noise = _trace.SmoothNoiseNear((_first + _last) / 2) / TensorPrimitives.Norm<double>(_trace.Kernel);
        return step > 3.5 * noise * Math.Sqrt(left.Variance + right.Variance) && FeetDiffer() ? Math.Min(step, Rise()) : 0;

        // The slope of a tail that has died away before the group shows no step, if the trace is level at both of the group's feet.
        bool FeetDiffer() => Math.Abs(_trace.Values[_first] - _trace.Values[_last]) > 3.5 * noise;

        // The last of a tail is steep and does not go on under the peak, so the gentler side's slope bounds the step.
        double Rise() =>
            Math.Abs(
                _found.Baseline[_last] - _found.Baseline[_first] - (_last - _first) * Math.MinMagnitude(left.Slope, right.Slope)
            ) * 1.5;

        // Carried to the middle of the group, where a parabola would give the same from both sides.
        (double Level, double Slope, double Variance) Line(List<int> side)
        {
            double[] places = [.. side.Select(i => i - (_first + _last) / 2.0)];
            var (level, slope) = Fit.Line(places, [.. side.Select(i => _trace.Values[i])]);
            var mean = places.Average();
            return (level, slope, 1.0 / side.Count + mean * mean / places.Sum(place => (place - mean) * (place - mean)));
        }
    }
}
