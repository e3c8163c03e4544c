namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Least-squares fits of one to three exponentials to one curve, with no starting values.</summary>
/// <remarks>
/// A direct estimate usually leads to a sharp minimum that leaves only noise, and no other minimum can do usefully better
/// than that. Otherwise the search starts again from the best fit with one term fewer: it tries a new term at every rate
/// on a grid, splits each old term in two, and last spreads all the rates evenly.
/// </remarks>
public sealed class ExponentialFitter : IDisposable
{
    private const double GridStep = 0.6;
    private const int GridStarts = 3;

    /// <summary>With fewer points than this, residuals cannot be told from noise by their correlation.</summary>
    private const int PointsToJudgeResiduals = 50;

    private readonly ExponentialModel _model;
    private readonly ExponentialSolution?[] _solutions = new ExponentialSolution?[ExponentialModel.MaxTerms + 1];
    private readonly (bool Tried, ExponentialSolution? Found)[] _direct = new (bool, ExponentialSolution?)[ExponentialModel.MaxTerms + 1];
    private SampledCurve? _curve;

    /// <summary>The fit whose decays and residuals are in the curve's columns. A test mostly asks for the one that was just made.</summary>
    private ExponentialSolution? _laid;

    /// <param name="times">Finite, ascending, not negative and not all equal.</param>
    /// <param name="signal">Finite, one for each time.</param>
    public ExponentialFitter(ReadOnlySpan<double> times, ReadOnlySpan<double> signal, ExponentialModel model)
    {
        if (times.Length != signal.Length || times.Length < 2 || !(times[0] >= 0 && times[^1] > times[0]))
        {
            throw new ArgumentException("A fit needs a point for each time, and times that rise from zero or more.", nameof(times));
        }

        _model = model;
        _curve = new SampledCurve(times, signal);
    }

    /// <returns>The best fit, or null if the curve has too few distinct times to carry this many terms and an uncertainty.</returns>
    public ExponentialSolution? Fit(int terms)
    {
        ObjectDisposedException.ThrowIf(_curve is null, this);
        ArgumentOutOfRangeException.ThrowIfLessThan(terms, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(terms, ExponentialModel.MaxTerms);
        return _curve.Count > _model.ParameterCount(terms) ? _solutions[terms] ??= Search(_curve, terms) : null;
    }

    /// <summary>What <see cref="Fit"/> gives, where the direct estimate leads to a sharp minimum that leaves only noise. Else null, with no search.</summary>
    public ExponentialSolution? FitIfPlain(int terms)
    {
        ObjectDisposedException.ThrowIf(_curve is null, this);
        return _curve.Count >= PointsToJudgeResiduals && Direct(_curve, terms) is { } found && LeavesOnlyNoise(found, _curve.Count)
            ? found
            : null;
    }

    /// <summary>False where a fit leaves only noise, and one more term of any rate would lower the information criterion too little.</summary>
    /// <remarks>It costs a fraction of the search that it spares.</remarks>
    public bool MayNeedMore(ExponentialSolution solution)
    {
        ObjectDisposedException.ThrowIf(_curve is null, this);

        // Two more parameters cost 2 ln n. The 2 less leaves room for what the linear estimate misses.
        return !LeavesOnlyNoise(solution, _curve.Count)
            || solution.Terms.Count == ExponentialModel.MaxTerms
            || !(ExtraTerm.LargestShare(Lay(_curve, solution), _model, solution) * _curve.Count < 2 * Math.Log(_curve.Count) - 2);
    }

    /// <summary>The minimum nearest to another model's fit of the same curve, with no search. Null if there is none.</summary>
    internal ExponentialSolution? FitFrom(ExponentialSolution other)
    {
        ObjectDisposedException.ThrowIf(_curve is null, this);
        return Descend(_curve, other.Scaled);
    }

    /// <summary>A decay's residuals, on a scale of their own. They last until the fitter is next used.</summary>
    /// <param name="baseline">The shares of their sum of squares that a baseline would take. Zero where a constant is fitted.</param>
    internal ReadOnlySpan<double> Residuals(ExponentialSolution solution, out (double Level, double Sloping) baseline)
    {
        ObjectDisposedException.ThrowIf(_curve is null, this);
        baseline = ExtraTerm.BaselineShares(Lay(_curve, solution), _model, solution);
        return _curve.Scratch[.._curve.Count];
    }

    public void Dispose()
    {
        _curve?.Dispose();
        _curve = null;
    }

    private static bool LeavesOnlyNoise(ExponentialSolution solution, int points)
    {
        var sharp = solution.Converged;
        for (var j = 0; j < solution.Terms.Count; j++)
        {
            sharp &= solution.Terms[j].TimeUncertainty < 0.2 * solution.Terms[j].Time;
        }

        return sharp && points >= PointsToJudgeResiduals && solution.ResidualCorrelation < 3 / Math.Sqrt(points);
    }

    private SampledCurve Lay(SampledCurve curve, ExponentialSolution solution)
    {
        if (_laid != solution)
        {
            CurveSums.Lay(curve, _model, solution.Scaled);
            _laid = solution;
        }

        return curve;
    }

    private ExponentialSolution? Search(SampledCurve curve, int terms) =>
        FitIfPlain(terms) ?? SearchWidely(curve, terms, Direct(curve, terms));

    private ExponentialSolution? Direct(SampledCurve curve, int terms)
    {
        if (!_direct[terms].Tried)
        {
            _laid = null;
            _direct[terms] = (true, IntegralStart.TryFind(curve, _model, terms, out var start) ? Descend(curve, start) : null);
        }

        return _direct[terms].Found;
    }

    private ExponentialSolution? SearchWidely(SampledCurve curve, int terms, ExponentialSolution? best)
    {
        var fewer = terms == 1 ? default(Parameters) : Fit(terms - 1)?.Scaled;
        if (fewer is null)
        {
            return best;
        }

        foreach (var start in WithNewTerm(curve, fewer.Value).Concat(WithSplitTerm(curve, fewer.Value)).Append(Spread(curve, terms)))
        {
            if (Descend(curve, start) is { } found && !(best?.Rss <= found.Rss))
            {
                best = found;
            }
        }

        return best;
    }

    /// <summary>The deepest dips in the residual sum as one more term slides along the grid.</summary>
    private IEnumerable<Parameters> WithNewTerm(SampledCurve curve, Parameters fewer)
    {
        var span = curve.MaxLogRate - SampledCurve.MinLogRate;
        var grid = new (Parameters At, double Rss)[(int)(span / GridStep) + 2];
        for (var i = 0; i < grid.Length; i++)
        {
            var probe = new Projection { At = Extend(fewer, SampledCurve.MinLogRate + span * i / (grid.Length - 1)) };
            probe.Evaluate(curve, _model);
            grid[i] = (probe.At, probe.Rss);
        }

        return grid.Where((point, i) => (i == 0 || point.Rss < grid[i - 1].Rss) && (i == grid.Length - 1 || point.Rss <= grid[i + 1].Rss))
            .OrderBy(point => point.Rss)
            .Take(GridStarts)
            .Select(point => point.At);
    }

    private static IEnumerable<Parameters> WithSplitTerm(SampledCurve curve, Parameters fewer)
    {
        for (var j = 0; j < fewer.Terms; j++)
        {
            var split = Extend(fewer, Math.Min(fewer.LogRates[j] + GridStep, curve.MaxLogRate));
            split.LogRates[j] = Math.Max(fewer.LogRates[j] - GridStep, SampledCurve.MinLogRate);
            yield return split;
        }
    }

    /// <summary>Rates spaced evenly over the record, for when the smaller fit is itself too degenerate to build on.</summary>
    private static Parameters Spread(SampledCurve curve, int terms)
    {
        var spread = new Parameters { Terms = terms };
        for (var j = 0; j < terms; j++)
        {
            spread.LogRates[j] = curve.MaxLogRate * (j + 0.5) / (terms + 1);
        }

        return spread;
    }

    private static Parameters Extend(Parameters fewer, double logRate)
    {
        var more = new Parameters { Terms = fewer.Terms + 1, LogRates = fewer.LogRates };
        more.LogRates[fewer.Terms] = logRate;
        return more;
    }

    private ExponentialSolution? Descend(SampledCurve curve, in Parameters start)
    {
        _laid = null;
        var projection = new Projection { At = start };
        projection.Evaluate(curve, _model);
        if (!double.IsFinite(projection.Rss))
        {
            return null;
        }

        var converged = DampedNewton.Minimise(curve, _model, ref projection);
        return _laid = SolutionReport.Describe(curve, _model, projection, converged);
    }
}
