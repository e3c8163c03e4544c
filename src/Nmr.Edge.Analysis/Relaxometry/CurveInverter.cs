using System.Numerics.Tensors;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Inverts single curves, and keeps the kernel of the last.</summary>
internal sealed class CurveInverter(InversionOptions options)
{
    private const int DefaultBins = 100;
    private BinnedKernel? _kept;
    private CurveInverter? _freed;

    public RelaxationDistribution Invert(RelaxationCurve curve)
    {
        var nothing = new RelaxationDistribution(options.Model, curve) { Flags = curve.Flags };
        if (curve.Times.IsEmpty)
        {
            return nothing;
        }

        var signal = curve.Signal.Span;
        var shape = options.Model.Shape(options.Offset);
        var grid = _kept =
            _kept is { } kept && kept.Kernel.IsFor(curve.Times.Span, shape)
                ? kept
                : new BinnedKernel(curve.Times.Span, options.Range, options.Bins ?? DefaultBins, shape);
        var problem = grid.Kernel.Pose(signal);
        var solution = options.Alpha is { } alpha ? problem.Solve(alpha) : problem.SolveAutomatically();

        var (points, mean) = (signal.Length, Sums.Total(signal) / signal.Length);
        var variation = options.Offset ? problem.NullRss : problem.NullRss - points * mean * mean;
        variation = variation > 1e-13 * points * mean * mean ? variation : 0;
        if (InversionReview.Nothing(problem, solution, SmoothShare, variation, points) is { } reason)
        {
            return nothing with { Flags = [.. curve.Flags, reason] };
        }

        var sums = new DistributionSums(problem, solution);
        var peaks = PeakRegions.Find(sums, grid.Times.Length);
        var found = nothing with
        {
            Times = grid.Times,
            Amplitudes = solution.Amplitudes,
            Alpha = solution.Alpha,
            Total = sums.Sum(sums.All, curve.Unit),
            LogMean = sums.LogMean(sums.All, grid.LogTimes, grid.Step),
            Peaks = peaks.ConvertAll(peak => new DistributionPeak(
                sums.LogMean(peak.Selection, grid.LogTimes, grid.Step),
                sums.Fraction(peak.Selection),
                grid.Times.Span[peak.Summit],
                null
            )),
            Bands = sums.Bands(options.Cutoffs, grid.LogTimes, grid.Step),
            Rss = solution.Rss,
            SingularValues = grid.Kernel.SingularValues,
            Predict = Predict,
            Scan = problem.AlphaCurve,
        };
        found = options.Offset ? WithConstant(found, sums, grid.Kernel.ColumnMeans, mean) : found;

        List<Flag> flags = [.. curve.Flags];
        InversionReview.Residuals(flags, problem, solution, SmoothShare(), variation, points, options.Alpha is null);
        InversionReview.Window(flags, curve.Times.Span, grid.Times.Span, sums.Amplitudes, peaks.Exists(peak => grid.IsEdge(peak.Summit)));
        InversionReview.Precision(flags, found.Total!.Value, found.LogMean!.Value, sums.Noise);
        if (options is { Model: RelaxationModel.InversionRecovery, Offset: false } && InversionReview.IsImperfect(Efficiency(curve)))
        {
            flags.Add(InversionReview.NeedsEfficiency);
        }

        problem.Release();
        var ratio = found.Total.Value.Value / sums.Noise;
        return found with { Flags = flags, SignalToNoise = double.IsFinite(ratio) ? ratio : null };

        double[] Predict()
        {
            var fitted = grid.Kernel.Predict(solution.Amplitudes.Span);
            TensorPrimitives.Add(fitted, options.Offset ? mean : 0, fitted);
            return fitted;
        }

        // A long curve's noise is known from its compression, so its residuals need not be formed.
        double SmoothShare() =>
            problem.RoughVariance is { } variance
                ? 1 - points * variance / solution.Rss
                : InversionReview.SmoothShare(curve.Signal.Span, Predict());
    }

    /// <summary>The inversion efficiency that a recovery shows when it is set free.</summary>
    public Quantity? Efficiency(RelaxationCurve recovery) =>
        (_freed ??= new CurveInverter(new InversionOptions { Model = RelaxationModel.InversionRecovery, Offset = true }))
            .Invert(recovery)
            .InversionEfficiency;

    /// <summary>
    /// The constant is the curve's mean less the fit's, and the mean's noise is unrelated to the amplitudes'. In inversion
    /// recovery, M (1 − 2 f E) = f M (1 − 2 E) + (1 − f) M: the amplitudes found are f times the true ones, and the constant is the rest.
    /// </summary>
    private RelaxationDistribution WithConstant(
        RelaxationDistribution found,
        DistributionSums sums,
        ReadOnlySpan<double> columnMeans,
        double mean
    )
    {
        var constant = mean - TensorPrimitives.Dot(columnMeans, sums.Amplitudes);
        var (unit, doubt, gradient) = (found.Curve.Unit, sums.Noise / Math.Sqrt(found.Points), new double[columnMeans.Length]);
        var total = sums.Total + constant;
        if (options.Model != RelaxationModel.InversionRecovery)
        {
            return found with { Offset = sums.Propagate(constant, columnMeans, unit, doubt) };
        }

        TensorPrimitives.Subtract(1, columnMeans, gradient);
        found = found with { Total = sums.Propagate(total, gradient, unit, doubt) };
        if (!(total > 0))
        {
            return found;
        }

        var efficiency = sums.Total / total;
        var amplitudes = new double[gradient.Length];
        TensorPrimitives.Divide(sums.Amplitudes, efficiency, amplitudes);
        gradient = Array.ConvertAll(gradient, ofTotal => (1 - efficiency * ofTotal) / total);
        return found with
        {
            Amplitudes = amplitudes,
            InversionEfficiency = sums.Propagate(efficiency, gradient, "1", doubt * efficiency / total),
        };
    }
}
