using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Finds where no smooth baseline can pass: at a step, a dip, or a gap in time.</summary>
/// <remarks>
/// A solvent's edge, a filament that is switched and a new group of ions all make one. Unlike a peak's flank, a step does not come back.
/// </remarks>
internal sealed class TraceBreaks
{
    /// <summary>In points. A switch can fall inside a scan, and a detector's filter spreads it further.</summary>
    private const int LongestJump = 3;

    private readonly PreparedTrace _trace;
    private readonly double[] _values;
    private readonly double _width;

    /// <summary>How far a level must hold to be no peak, and how far it must be steady to be a level.</summary>
    private readonly int _reach,
        _side;

    /// <summary>For each point, whether the trace is broken between it and the next.</summary>
    private readonly bool[] _broken;

    private TraceBreaks(PreparedTrace trace, PreparedTrace like)
    {
        (_trace, _values, _width) = (trace, trace.Values, like.Width);
        (_reach, _side, _broken) = ((int)like.WidestPeak + 1, Math.Max(4, (int)like.Width), new bool[trace.Count]);
    }

    private int Last => _values.Length - 1;

    /// <summary>The unbroken stretches, in order. The points of a slow edge or of a dip are in none.</summary>
    /// <param name="like">The trace that gives the peaks' width.</param>
    public static List<Range> Stretches(PreparedTrace trace, PreparedTrace like)
    {
        var breaks = new TraceBreaks(trace, like);
        if (trace.Count > 20)
        {
            breaks.FindGaps();
            breaks.FindJumps();
            breaks.FindDips();
            breaks.FindEdges();
        }

        List<Range> stretches = [];
        for (int first = 0, i = 0; i < trace.Count; i++)
        {
            if (breaks._broken[i] || i == breaks.Last)
            {
                stretches.AddRange(i - first >= 2 ? [first..(i + 1)] : []);
                first = i + 1;
            }
        }

        return stretches;
    }

    private void Break(int from, int to) => _broken.AsSpan(from..to).Fill(true);

    private bool IsBroken(int from, int to) => _broken.AsSpan(Math.Max(0, from)..Math.Min(Last, to)).Contains(true);

    /// <summary>The point so many steps from another, or the last before a break or an end.</summary>
    private int Towards(int from, int steps)
    {
        var (i, step) = (from, Math.Sign(steps));
        while (i != from + steps && i + step >= 0 && i + step <= Last && !_broken[Math.Min(i, i + step)])
        {
            i += step;
        }

        return i;
    }

    private ReadOnlySpan<double> Beside(double[] values, int from, int steps) =>
        Towards(from, steps) is var to && to < from ? values.AsSpan(to..(from + 1)) : values.AsSpan(from..(to + 1));

    /// <summary>The lowest level within reach on one side, with some allowance for the noise in a lowest value.</summary>
    private double Floor(int from, int side) => TensorPrimitives.Min(Beside(_values, from, side * _reach));

    private void FindGaps()
    {
        var times = _trace.Times;
        for (var i = 1; i < Last - 1; i++)
        {
            _broken[i] = times[i + 1] - times[i] > 4.5 * Math.Max(times[i] - times[i - 1], times[i + 2] - times[i + 1]);
        }
    }

    /// <summary>A jump is far larger than the third differences beside it, in which a well-sampled peak leaves little.</summary>
    private void FindJumps()
    {
        List<(int From, int To, double Size)> jumps = [];
        for (var length = 1; length <= LongestJump; length++)
        {
            for (var i = 0; i + length <= Last; i++)
            {
                if (Jump(i, i + length) is { } size && !IsBroken(i - 1, i + length + 1))
                {
                    jumps.Add((i, i + length, size));
                    Break(i, i + length);
                }
            }
        }

        // All stay in place while they are judged, so that each level is followed only as far as the next jump.
        jumps.Sort();
        var refused = jumps.Where((jump, k) => !(IsDip(k - 1) || IsDip(k) || Holds(jump.From, jump.To, jump.Size, k))).ToList();
        refused.ForEach(jump => _broken.AsSpan(jump.From..jump.To).Clear());

        bool IsDip(int k) =>
            k >= 0
            && k + 1 < jumps.Count
            && (jumps[k], jumps[k + 1]) is ({ Size: < 0 } fall, { Size: > 0 } rise)
            && rise.From - fall.To < _reach
            && _width >= 4
            && !IsPulse(k - 1)
            && !IsPulse(k + 1);

        // The two edges of a peak that is clipped low down.
        bool IsPulse(int k) =>
            k >= 0
            && k + 1 < jumps.Count
            && (jumps[k], jumps[k + 1]) is ({ Size: > 0 } rise, { Size: < 0 } fall)
            && fall.From - rise.To < _reach
            && Math.Min(rise.Size, -fall.Size) > 0.7 * Math.Max(rise.Size, -fall.Size)
            && TensorPrimitives.Max<double>(_values.AsSpan(rise.To..(fall.From + 1))) >= 0.99 * _values.Max();

        bool Holds(int from, int to, double size, int k)
        {
            var (before, after) = (Floor(from, -1), Floor(to, 1));
            var abovePeaksFoot = size > 0 ? _values[from] - before : _values[to] - after;
            var isInPeak = to - from == 1 && _width >= 4 && abovePeaksFoot > 0.15 * Math.Abs(size) + 8 * _trace.Noise.Near(from, _width);
            return !IsPulse(k - 1) && !IsPulse(k) && ((after - before) / size > 0.6 || isInPeak);
        }
    }

    private double? Jump(int from, int to)
    {
        var (hasBefore, hasAfter) = (from >= 3, to <= Last - 3);
        var (entering, leaving) = (hasBefore ? _values[from] - _values[from - 1] : 0, hasAfter ? _values[to + 1] - _values[to] : 0);
        var size = _values[to] - _values[from] - (to - from) * (entering + leaving) / 2;
        if (Math.Abs(size) < 10 * _trace.Noise.Overall || (_values[to] - _values[from]) / size < 0.3)
        {
            return null;
        }

        // The low side may be a short dip, so less of it is asked to be smooth. The corner of a clipped peak changes only the slope.
        var rough = Math.Max(Roughness(from, -1, size < 0 ? 3 : 1), Roughness(to, 1, size > 0 ? 3 : 1));
        return
            Math.Abs(size) > 4 * rough
            && Math.Abs(size) > 1.7 * Math.Abs(entering - leaving)
            && (to - from == 1 || Math.Abs(size) > 2.5 * Math.Max(Change(from, -1), Change(to, 1)))
            && Math.Abs(size) > 10 * _trace.Noise.Near(from, _width)
            && Math.Abs(size) > 8 * Wander()
            && Math.Abs(size) > 0.15 * (Math.Max(_values[from], _values[to]) - Math.Max(Floor(from, -1), Floor(to, 1)))
            ? size
            : null;

        // Filtered noise is smooth from point to point, and still moves far in a few.
        double Wander() =>
            Math.Min(Wandering(Math.Max(0, from - 60)..(from + 1)), Wandering(to..Math.Min(Last + 1, to + 60)));

        double Wandering(Range side) => _values[side] is { Length: > 20 } part ? TraceNoise.AtLag(part, to - from + 1) : 0;

        // The flank from a valley to an apex starts and ends level too, but only for a point.
        double Change(int end, int side) =>
            Enumerable.Range(1, 3).Max(k => Math.Abs(_values[Math.Clamp(end + side * k, 0, Last)] - _values[end]) * (k == 1 ? 2.4 : 1));
    }

    /// <summary>The largest of the third differences that start at a point and lead away from it.</summary>
    private double Roughness(int from, int side, int count)
    {
        var largest = 0.0;
        for (var i = from; count-- > 0 && i + 3 * side >= 0 && i + 3 * side <= Last; i += side)
        {
            largest = Math.Max(largest, Math.Abs(_values[i] - 3 * _values[i + side] + 3 * _values[i + 2 * side] - _values[i + 3 * side]));
        }

        return largest;
    }

    /// <summary>Whether the trace is steady beside a point, compared with a change of this size.</summary>
    private bool IsLevel(int from, int side, double size)
    {
        var part = Beside(_trace.Smooth, from, side * _side);
        var half = part.Length / 2;
        return part.Length > _side
            && TensorPrimitives.Max(part) - TensorPrimitives.Min(part) < 0.3 * size
            && Math.Abs(TensorPrimitives.Sum(part[..half]) - TensorPrimitives.Sum(part[^half..])) < 0.06 * size * half;
    }

    /// <summary>The top of a fused peak can be level for one width, but not for two.</summary>
    private bool IsPlateau(int from, int side, double size) =>
        IsLevel(from, side, size) && IsLevel(Towards(from, side * _side), side, size);

    /// <summary>
    /// A dip lies under the floor on both its sides, and one side at least is level. A valley between peaks has no level side.
    /// </summary>
    private void FindDips()
    {
        var smooth = _trace.Smooth;
        var depths = Maxima.Prominences(Array.ConvertAll(smooth, value => -value));
        for (var bottom = 1; bottom < Last; bottom++)
        {
            if (depths[bottom] < 10 * _trace.SmoothNoise || (Rim(bottom, -1) ?? Rim(bottom, 1)) is not { } rim)
            {
                continue;
            }

            var (side, depth) = (Math.Sign(bottom - rim), smooth[rim] - smooth[bottom]);
            var (far, end) = (bottom, Towards(bottom, side * _reach));
            while (far != end && smooth[far] < smooth[rim] - 0.2 * depth)
            {
                far += side;
            }

            if (far != end && TensorPrimitives.Min(Beside(smooth, far, side * _reach)) > smooth[bottom] + 0.5 * depth)
            {
                // Beside a peak the far rim cannot be seen. It is where the trace is back at the near rim's level.
                rim = Settled(rim, -side, 1);
                var level = TraceNoise.Quantile(Beside(smooth, rim, -side * _side), 0.5) - _trace.SmoothNoise;
                var (least, most) = (Rim(bottom, side) is { } seen ? Settled(seen, side, 1) : far, Towards(bottom, bottom - rim + side));
                for (far = least; side * (most - far) > 0 && smooth[far] < level;)
                {
                    far += side;
                }

                Break(Math.Min(rim, far), Math.Max(rim, far));
            }
        }
    }

    /// <summary>Where the climb out of a dip levels off, at the floor of all that lies beyond.</summary>
    private int? Rim(int bottom, int side)
    {
        var (smooth, least) = (_trace.Smooth, 10 * _trace.SmoothNoise);
        for (int i = bottom, end = Towards(bottom, side * 3 * _side); i != end && smooth[i] >= smooth[bottom]; i += side)
        {
            var depth = smooth[i] - smooth[bottom];
            if (depth > least && IsPlateau(i, side, depth))
            {
                return
                    depth > 10 * _trace.SmoothNoiseNear(bottom)
                    && TensorPrimitives.Min(Beside(smooth, i, side * _reach)) > smooth[bottom] + 0.6 * depth
                    ? i
                    : null;
            }
        }

        return null;
    }

    /// <summary>A step that takes up to three peak widths, between two levels.</summary>
    private void FindEdges()
    {
        var smooth = _trace.Smooth;
        for (var length = 2; length <= 3 * _side; length += (length + 1) / 2)
        {
            for (var from = _side; from + length + _side <= Last; from += 1 + length / 8)
            {
                var (to, sign) = (from + length, Math.Sign(smooth[from + length] - smooth[from]));
                var size = Math.Abs(smooth[to] - smooth[from]);
                if (
                    size > 12 * _trace.SmoothNoise
                    && (sign > 0 ? IsLevel(from, -1, size) && IsPlateau(to, 1, size) : IsLevel(to, 1, size) && IsPlateau(from, -1, size))
                    && !IsBroken(from, to)
                    && TensorPrimitives.Max<double>(smooth.AsSpan(from..to)) < Math.Max(smooth[from], smooth[to]) + 0.15 * size
                    && size > 12 * _trace.SmoothNoiseNear(from)
                    && TensorPrimitives.Min(sign > 0 ? Beside(smooth, to, _reach) : Beside(smooth, from, -_reach))
                        > Math.Min(smooth[from], smooth[to]) + 0.6 * size
                )
                {
                    Break(Settled(from, -1, -sign), Settled(to, 1, sign));
                }
            }
        }
    }

    /// <summary>Follows the rest of an edge for as long as it clearly goes on rising, or falling.</summary>
    private int Settled(int from, int side, int sign)
    {
        var (i, end, smooth) = (from, Towards(from, side * _side), _trace.Smooth);
        for (var before = double.MaxValue; i != end; i += side)
        {
            // Where it steepens again, a peak begins.
            var change = sign * (smooth[i + side] - smooth[i]);
            if (change < _trace.SmoothNoise / 2 || change > before + _trace.SmoothNoise)
            {
                break;
            }

            before = change;
        }

        return i;
    }
}
