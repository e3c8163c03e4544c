using System.Numerics.Tensors;
using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Numerics.Laplace;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Inverts series of echo trains into T1-T2 maps, and keeps the kernels of the last.</summary>
internal sealed class MapInverter(InversionOptions options)
{
    private const int DefaultBins = 64;
    private readonly RelaxationModel _model = options.Model == RelaxationModel.Cpmg ? RelaxationModel.InversionRecovery : options.Model;
    private readonly CurveInverter _recoveries = new(options);
    private Kernels? _kept;

    public RelaxationDistribution Invert(SeriesCurves series)
    {
        var nothing = new RelaxationDistribution(_model, series.LastDecay()) { Points = series.Signal.Length, Flags = series.Flags };
        if (series.Signal.Length == 0)
        {
            return nothing;
        }

        var efficiency = _recoveries.Efficiency(series.WeightedRecovery());
        var fitted = options.Offset && efficiency is { Value: > 0.2 and < 1.2 } ? efficiency : null;
        var (t1, t2, kernel) = _kept = KernelsFor(
            series,
            fitted is { } f ? new ExponentialModel(1, -2 * f.Value, false) : _model.Shape(offset: false)
        );
        var problem = kernel.Pose(series.Signal);
        var solution = options.Alpha is { } alpha ? problem.Solve(alpha) : problem.SolveAutomatically();

        var (points, width) = (series.Signal.Length, t2.Times.Length);
        var variation = points * Math.Pow(TensorPrimitives.StdDev<double>(series.Signal), 2);
        var predicted = kernel.Predict(solution.Amplitudes.Span);
        var lastDecay = predicted[^series.Times.Length..];
        var smoothShare = InversionReview.SmoothShare(series.Signal, predicted);
        if (InversionReview.Nothing(problem, solution, () => smoothShare, variation, points) is { } reason)
        {
            return nothing with { Flags = [.. series.Flags, reason] };
        }

        var sums = new DistributionSums(problem, solution);
        double[] logT1 = [.. t1.LogTimes.SelectMany(time => Enumerable.Repeat(time, width))],
            logT2 = [.. t1.LogTimes.SelectMany(_ => t2.LogTimes)];
        ReadOnlyMemory<double>[] rows = [.. Enumerable.Range(0, t1.Times.Length).Select(i => solution.Amplitudes.Slice(i * width, width))];
        var map = new T1T2Map(
            t1.Times,
            rows,
            Array.ConvertAll(rows, row => TensorPrimitives.Sum(row.Span)),
            sums.LogMean(sums.All, logT1, t1.Step)
        );
        double[] overT2 = [.. Enumerable.Range(0, width).Select(j => rows.Sum(row => row.Span[j]))];
        var peaks = PeakRegions.Find(sums, width);
        var (total, logMean) = (sums.Sum(sums.All, series.Unit), sums.LogMean(sums.All, logT2, t2.Step));

        List<Flag> flags = [.. series.Flags];
        InversionReview.Residuals(flags, problem, solution, smoothShare, variation, points, options.Alpha is null);
        InversionReview.Window(
            flags,
            series.Delays,
            t1.Times.Span,
            map.T1Amplitudes.Span,
            peaks.Exists(peak => t1.IsEdge(peak.Summit / width))
        );
        InversionReview.Window(flags, series.Times, t2.Times.Span, overT2, peaks.Exists(peak => t2.IsEdge(peak.Summit % width)));
        InversionReview.Precision(flags, total, logMean, sums.Noise);
        InversionReview.Precision(flags, total, map.T1LogMean, sums.Noise);
        if (fitted is null && _model == RelaxationModel.InversionRecovery && InversionReview.IsImperfect(efficiency))
        {
            flags.Add(InversionReview.NeedsEfficiency);
        }

        return nothing with
        {
            Times = t2.Times,
            Amplitudes = overT2,
            Map = map,
            Alpha = solution.Alpha,
            Total = total,
            LogMean = logMean,
            Peaks = [.. peaks.Select(Describe).OrderBy(peak => peak.Time.Value)],
            Bands = sums.Bands(options.Cutoffs, logT2, t2.Step),
            InversionEfficiency = fitted,
            Rss = solution.Rss,
            SignalToNoise = total.Value / sums.Noise is var ratio && double.IsFinite(ratio) ? ratio : null,
            SingularValues = kernel.SingularValues,
            Flags = flags,
            Predict = () => [.. lastDecay],
            Scan = problem.AlphaCurve,
        };

        DistributionPeak Describe((int Summit, double[] Selection) peak) =>
            new(
                sums.LogMean(peak.Selection, logT2, t2.Step),
                sums.Fraction(peak.Selection),
                t2.Times.Span[peak.Summit % width],
                sums.LogMean(peak.Selection, logT1, t1.Step)
            );
    }

    private Kernels KernelsFor(SeriesCurves series, ExponentialModel recovery)
    {
        var (kept, bins, decay) = (_kept, options.Bins ?? DefaultBins, RelaxationModel.Cpmg.Shape(offset: false));
        var t1 = kept?.T1.Kernel.IsFor(series.Delays, recovery) == true ? kept.T1 : new(series.Delays, options.T1Range, bins, recovery);
        var t2 = kept?.T2.Kernel.IsFor(series.Times, decay) == true ? kept.T2 : new(series.Times, options.Range, bins, decay);
        return t1 == kept?.T1 && t2 == kept.T2 ? kept : new Kernels(t1, t2, new SeparableKernel(t1.Kernel, t2.Kernel));
    }

    private sealed record Kernels(BinnedKernel T1, BinnedKernel T2, SeparableKernel Product);
}
