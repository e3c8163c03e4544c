using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Aligns one block of a sample, puts it on the model's axis, cuts it and bins it.</summary>
internal sealed class BlockPreparation
{
    /// <summary>Referencing moves a spectrum's ends a little. Over this share of its width, the end point stands in for what is missing.</summary>
    private const double EndSlack = 0.02;

    /// <summary>Positions this close, in steps, are the same but for rounding.</summary>
    private const double SamePosition = 0.01;

    /// <summary>The places on the axis that are used.</summary>
    private readonly int[] _kept;

    /// <summary>The stretch of <see cref="_kept"/> that makes each variable.</summary>
    private readonly Range[] _bins;
    private readonly double _step;

    /// <exception cref="ArgumentException">The settings do not suit the axis.</exception>
    public BlockPreparation(VariableAxis axis, BlockSettings settings)
    {
        (Axis, Settings) = (axis, settings);
        var positions = axis.Positions;
        if (settings != new BlockSettings() && (axis.Unit is null || !IsMonotonic(positions)))
        {
            throw new ArgumentException("aligning, cutting and binning need columns that are named by their position, in order.");
        }

        _step = Step(positions);
        _kept =
        [
            .. Enumerable
                .Range(0, positions.Length)
                .Where(i => settings.Keep?.Any(region => Holds(region, i)) ?? true)
                .Where(i => settings.Exclude?.Any(region => Holds(region, i)) != true),
        ];
        if (_kept.Length == 0)
        {
            throw new ArgumentException($"the regions leave nothing of the axis, which has {axis}.");
        }

        int[] starts = [.. Enumerable.Range(0, _kept.Length).Where(k => k == 0 || Bin(_kept[k]) != Bin(_kept[k - 1])), _kept.Length];
        _bins = [.. starts.Zip(starts[1..], (start, end) => start..end)];

        // A point on a region's end is inside it, whichever way its position was rounded.
        bool Holds(Region region, int i) =>
            Math.Abs(positions[i] - Math.Min(Math.Max(positions[i], region.Low), region.High)) <= 1e-7 * Math.Abs(_step);

        double Bin(int i) => settings.BinWidth is { } width ? Math.Floor(Math.Abs(positions[i] - positions[0]) / width + 1e-6) : i;
    }

    public VariableAxis Axis { get; }

    public BlockSettings Settings { get; }

    public int Count => _bins.Length;

    public double Position(int variable) => _kept[_bins[variable]].Average(i => Axis.Positions[i]);

    public string Name(int variable) =>
        Axis.Names is { } names && _kept[_bins[variable]] is [var only] ? names[only] : $"{Position(variable):G6} {Axis.Unit}".TrimEnd();

    /// <exception cref="ArgumentException">The sample is on another axis.</exception>
    public void Apply(Trace trace, Span<double> variables)
    {
        var points = OnAxis(trace);
        for (var variable = 0; variable < _bins.Length; variable++)
        {
            var bin = points.AsSpan(_bins[variable]);
            variables[variable] = TensorPrimitives.Sum<double>(bin) / bin.Length;
        }
    }

    private static double Step(double[] positions) => positions.Length < 2 ? 1 : (positions[^1] - positions[0]) / (positions.Length - 1);

    private static bool IsMonotonic(double[] positions) =>
        positions.Length > 1 && Enumerable.Range(1, positions.Length - 1).All(i => (positions[i] - positions[i - 1]) * Step(positions) > 0);

    private double[] OnAxis(Trace trace)
    {
        var given = trace.Axis.Positions;
        if (trace.Axis.Unit != Axis.Unit)
        {
            throw WrongAxis(trace);
        }

        var same =
            _kept[^1] < given.Length && Array.TrueForAll(_kept, i => Math.Abs(given[i] - Axis.Positions[i]) <= SamePosition * LocalStep(i));
        if (same && Settings.Align is null)
        {
            return Array.ConvertAll(_kept, i => trace.Values[i]);
        }

        // A decay with another echo time is another curve, and a table's columns are often bins. Only spectra can be resampled.
        var coarseness = Math.Abs(Step(given) / _step);
        var isFineEnough = coarseness < 2.1 || Math.Abs(Step(given)) < Settings.BinWidth / 4;
        var canResample = Axis.Unit == VariableAxis.Ppm && isFineEnough && (Axis.Names is null || coarseness > 1 / 2.1);
        var slack = EndSlack * Math.Abs(given[^1] - given[0]);
        var covered = new Region(Math.Min(given[0], given[^1]) - slack, Math.Max(given[0], given[^1]) + slack);
        if (!IsMonotonic(given) || !(same || (canResample && Array.TrueForAll(_kept, i => covered.Holds(Axis.Positions[i])))))
        {
            throw WrongAxis(trace);
        }

        var (positions, values) =
            Step(given) > 0 ? (given, trace.Values) : ([.. Enumerable.Reverse(given)], [.. Enumerable.Reverse(trace.Values)]);
        var shift = Settings.Align is { } window ? Summit(positions, values, window) - (window.Low + window.High) / 2 : 0;
        return Array.ConvertAll(_kept, i => Interpolate(positions, values, Axis.Positions[i] + shift));
    }

    /// <summary>Recovery delays are spread over decades, so the mean step says little about the first few.</summary>
    private double LocalStep(int i) => Axis.Positions.Length < 2 ? 1 : Math.Abs(Axis.Positions[i] - Axis.Positions[i == 0 ? 1 : i - 1]);

    /// <summary>The top of the parabola through the window's tallest point and its neighbours.</summary>
    private static double Summit(double[] positions, double[] values, Region window)
    {
        var top = Enumerable.Range(1, Math.Max(0, positions.Length - 2)).Where(i => window.Holds(positions[i])).ToList() is [_, ..] inside
            ? inside.MaxBy(i => values[i])
            : throw new ArgumentException($"no point lies in the window {window} that is to hold the reference line.");
        var bend = values[top - 1] - 2 * values[top] + values[top + 1];
        var offset = bend < 0 ? Math.Clamp((values[top - 1] - values[top + 1]) / (2 * bend), -0.5, 0.5) : 0;
        return positions[top] + offset * (positions[top + 1] - positions[top - 1]) / 2;
    }

    private static double Interpolate(double[] positions, double[] values, double at)
    {
        var found = Array.BinarySearch(positions, at);
        var above = Math.Clamp(found < 0 ? ~found : found, 1, positions.Length - 1);
        var share = (at - positions[above - 1]) / (positions[above] - positions[above - 1]);
        return double.Lerp(values[above - 1], values[above], Math.Clamp(share, 0, 1));
    }

    private ArgumentException WrongAxis(Trace trace) =>
        new($"it is on the wrong axis: it has {trace.Axis}, and the model needs {Axis}. Measure it as the training samples were.");
}
