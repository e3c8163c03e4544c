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
    private readonly InversionEfficiency _efficiency = new();
    private Kernels? _kept;

    public RelaxationDistribution Invert(SeriesCurves series)
    {
        var nothing = new RelaxationDistribution(_model, series.LastDecay()) { Points = series.Signal.Length, Flags = series.Flags };
        if (series.Signal.Length == 0)
        {
            return nothing;
        }

        var measured = _efficiency.Of(series.WeightedRecovery());
        var efficiency = measured?.Best;
        var fitted = options.Offset && efficiency is { Value: > 0.2 and < 1.2 } ? efficiency : null;
        var (t1, t2, kernel) = _kept = KernelsFor(series, fitted is { } f ? Inversion(f.Value) : _model.Shape(offset: false));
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

        var step = Math.Max(t1.Step, t2.Step);
        var sums = new DistributionSums(problem, solution, step);
        double[] logT1 = [.. t1.LogTimes.SelectMany(time => Enumerable.Repeat(time, width))],
            logT2 = [.. t1.LogTimes.SelectMany(_ => t2.LogTimes)];
        var levelled = sums.With(WithoutBaseline(sums, logT1, logT2, series));
        List<RivalDistribution> rivals = [new(Causes.Constant(RelaxationModel.Cpmg), sums, levelled)];
        if (_model == RelaxationModel.InversionRecovery && Rival(efficiency, fitted is not null) is var (other, share))
        {
            var posed = KernelsFor(series, Inversion(other)).Product.Pose(series.Signal);
            rivals.Add(new RivalDistribution("inversion efficiency", sums, sums.With(posed.Solve(solution.Alpha).Amplitudes), share));
            posed.Release();
        }

        var values = new DistributionValues(sums, solution, new(problem, problem.Sharpest, step), step, rivals);
        values.DoubtTheFastEnd(FastEnd.Without(sums.Amplitudes, logT2, series.Times));
        ReadOnlyMemory<double>[] rows = [.. Enumerable.Range(0, t1.Times.Length).Select(i => solution.Amplitudes.Slice(i * width, width))];
        var map = new T1T2Map(
            t1.Times,
            rows,
            Array.ConvertAll(rows, row => TensorPrimitives.Sum(row.Span)),
            values.LogMean(sums.All, logT1, t1.Step)
        );
        double[] overT2 = [.. Enumerable.Range(0, width).Select(j => rows.Sum(row => row.Span[j]))];
        var peaks = values.Peaks(width);
        var (total, logMean) = (values.Total(series.Unit), values.LogMean(sums.All, logT2, t2.Step));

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
        InversionReview.Shape(flags, total, sums.Noise, isMap: true);
        if (fitted is null && _model == RelaxationModel.InversionRecovery && InversionReview.IsImperfect(measured))
        {
            flags.Add(InversionReview.NeedsEfficiency);
        }

        DistributionPeak[] described = [.. peaks.Select(Describe).OrderBy(peak => peak.Time.Value)];
        return nothing with
        {
            Times = t2.Times,
            Amplitudes = overT2,
            Map = map,
            Alpha = solution.Alpha,
            Total = total,
            LogMean = logMean,
            Peaks = described,
            Bands = values.Bands(options.Cutoffs, logT2, t2.Step, described),
            InversionEfficiency = fitted,
            Rss = solution.Rss,
            SignalToNoise = total.Value / sums.Noise is var ratio && double.IsFinite(ratio) ? ratio : null,
            SingularValues = kernel.SingularValues,
            Flags = flags,
            Predict = () => [.. lastDecay],
            Scan = problem.AlphaCurve,
        };

        DistributionPeak Describe((int Summit, double[] Selection) peak) =>
            values.Describe(peak, t2, logT2) with
            {
                T1 = values.LogMean(peak.Selection, logT1, t1.Step),
            };
    }

    private static ExponentialModel Inversion(double efficiency) => new(1, -2 * efficiency, false);

    /// <summary>Another efficiency that the recovery allows, and how many times the step to it the map must cover.</summary>
    /// <remarks>A step up is met by bins that are in use. Where the inversion is taken as perfect, only a shortfall is in doubt.</remarks>
    private static (double Efficiency, double Share)? Rival(Quantity? measured, bool isFitted) =>
        measured is not { Value: > 0.2 and < 1.2, U95: > 0 and < double.PositiveInfinity } f ? null
        : isFitted ? (f.Value + Math.Min(f.U95, 0.1), f.U95 / Math.Min(f.U95, 0.1))
        : f.Value - f.U95 / 2 is > 0.2 and < 1 and var least ? (least, 1)
        : null;

    /// <summary>A baseline does not recover and does not decay, so it lands where T2 is long and far over T1, as no sample does.</summary>
    private static double[] WithoutBaseline(DistributionSums sums, double[] logT1, double[] logT2, SeriesCurves series)
    {
        var slow = Math.Log(series.Times[^1] / 2);
        return [.. sums.All.Select((_, bin) => logT2[bin] > slow && logT2[bin] > logT1[bin] + 1.5 ? 0 : sums.Amplitudes[bin])];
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
