using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>From a raw relaxation signal to a distribution of relaxation times, or a T1-T2 map.</summary>
/// <remarks>
/// It keeps the kernel's decomposition for the next signal on the same axis, which changes no result. No data makes it
/// throw: trouble comes back as flags.
/// </remarks>
public sealed class LaplaceInverter
{
    private readonly InversionOptions _options;
    private readonly CurveInverter _curves;
    private readonly MapInverter _maps;

    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public LaplaceInverter(InversionOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.Skip);
        ArgumentOutOfRangeException.ThrowIfNegative(options.SubtractTail);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Bins ?? 2, 2);
        if (options.Alpha is not (null or (>= 0 and <= LargestAlpha)) || !IsRange(options.Range) || !IsRange(options.T1Range))
        {
            throw new ArgumentException("Alpha must be zero or more, and a range must rise from above zero.", nameof(options));
        }

        _options = options with { Cutoffs = [.. options.Cutoffs.Where(cutoff => cutoff > 0).Distinct().Order()] };
        (_curves, _maps) = (new CurveInverter(_options), new MapInverter(_options));

        static bool IsRange((double Min, double Max)? range) =>
            range is not var (min, max) || (min > 0 && max > min && double.IsFinite(max));
    }

    /// <summary>Far beyond any α that leaves a distribution.</summary>
    public const double LargestAlpha = 1e30;

    public RelaxationDistribution Invert(EchoTrain train)
    {
        if (_options.StatedModel is not null || train.Experiment == Experiment.Unknown)
        {
            return _curves.Invert(RelaxationCurve.From(train, _options.Preparation));
        }

        var named = new FitOptions { Offset = _options.Offset }.For(train);
        var options = _options with { Model = named.Model, Offset = named.Offset };
        var curves = named.Model == _options.Model ? _curves : new CurveInverter(options);
        return curves.Invert(RelaxationCurve.From(train, options.Preparation));
    }

    public RelaxationDistribution Invert(EchoSeries series) => _maps.Invert(SeriesCurves.From(series, _options.Preparation));
}
