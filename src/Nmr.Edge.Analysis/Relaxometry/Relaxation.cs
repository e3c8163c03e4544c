using Nmr.Edge.Numerics;
using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>From a raw relaxation signal to time constants.</summary>
public static class Relaxation
{
    /// <summary>Averages the echoes, corrects the phase and fits. No data makes it throw: trouble comes back as flags.</summary>
    public static RelaxationFit Fit(EchoTrain train, FitOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.Skip);
        ArgumentOutOfRangeException.ThrowIfNegative(options.SubtractTail);
        var curve = RelaxationCurve.From(train, options);
        var nothing = new RelaxationFit(options.Model, curve) { Flags = curve.Flags };
        if (curve.Times.IsEmpty)
        {
            return nothing;
        }

        var times = curve.Times.Span;
        var signal = curve.Signal.Span;
        using var fitter = new ExponentialFitter(times, signal, options.Model.Shape(options.Offset));
        if ((options.Components is { } count ? fitter.Fit(count) : ChooseCount(fitter, times)) is not { } solution)
        {
            return nothing with { Flags = [.. curve.Flags, FitFlags.TooFewPoints] };
        }

        var mean = Sums.Total(signal) / signal.Length;
        var variation = Sums.Squares(signal, mean);
        var power = variation + signal.Length * mean * mean;
        var constant = variation <= 1e-24 * power;
        var wrongShape = !constant && FitReview.HasWrongShape(solution, variation, signal.Length);
        if (constant || (!wrongShape && FitReview.IsOnlyNoise(solution, options.Offset ? variation : power)))
        {
            return nothing with { Flags = [.. curve.Flags, FitFlags.NoSignal] };
        }

        var fit = WithQuantities(nothing, solution, options.Offset);
        var noise = curve.QuadratureNoise
            ?? Math.Sqrt(solution.Rss * (1 - Math.Max(0, solution.ResidualCorrelation)) / solution.DegreesOfFreedom);
        var signalToNoise = Math.Max(Math.Abs(fit.ValueAt(times[0])), Math.Abs(fit.ValueAt(times[^1]))) / noise;

        List<Flag> flags = [.. curve.Flags];
        Raise(FitFlags.WrongModel, wrongShape);
        Raise(FitReview.Objection(solution, times));
        Raise(FitReview.WindowFlag(solution, times));
        Raise(FitFlags.MixedSigns, FitReview.HasMixedSigns(solution));
        Raise(
            FitFlags.NeedsOffset,
            options is { Model: RelaxationModel.InversionRecovery, Offset: false } && FitReview.AsksForOffset(curve, solution)
        );
        Raise(FitFlags.LowSignalToNoise, signalToNoise < 10 && !wrongShape);
        Raise(FitFlags.CutShort, FitReview.IsCutShort(solution, times[^1]));
        Raise(FitFlags.StructuredResiduals, FitReview.HasStructure(solution, signal.Length));
        return fit with
        {
            Rss = solution.Rss,
            R2 = 1 - solution.Rss / variation,
            SignalToNoise = double.IsFinite(signalToNoise) ? signalToNoise : null,
            Flags = flags,
        };

        void Raise(Flag? flag, bool condition = true)
        {
            if (condition && flag is not null && !flags.Contains(flag))
            {
                flags.Add(flag);
            }
        }
    }

    /// <summary>Fits one cut of a T1-T2 series: its last train as a decay, or its first echoes as a recovery.</summary>
    public static RelaxationFit Fit(EchoSeries series, FitOptions options)
    {
        var curves = SeriesCurves.From(series, new FitOptions { Skip = options.Skip, SubtractTail = options.SubtractTail });
        var cut = options.Model == RelaxationModel.Cpmg ? curves.LastTrain() : curves.FirstEchoes();
        return Fit(cut with { Flags = [FitFlags.CutOfSeries, .. cut.Flags] }, options with { Skip = 0, SubtractTail = 0 });
    }

    /// <summary>The count with the best information criterion, among those whose components the data can tell apart.</summary>
    private static ExponentialSolution? ChooseCount(ExponentialFitter fitter, ReadOnlySpan<double> times)
    {
        // Where one component plainly fails and two are sharp and explain everything, the best single one need not be sought.
        var isPair =
            fitter.FitIfPlain(1) is null
            && fitter.FitIfPlain(2) is { } pair
            && FitReview.IsPlainlyNeeded(pair)
            && FitReview.Objection(pair, times) is null;
        var best = fitter.Fit(isPair ? 2 : 1);
        for (var count = isPair ? 3 : 2; count <= ExponentialModel.MaxTerms && best is not null; count++)
        {
            // A gain under 2 is no evidence (Kass and Raftery), and under three degrees of freedom any curve fits.
            if (
                fitter.Fit(count - 1) is not { } fewer
                || !fitter.MayNeedMore(fewer)
                || fitter.Fit(count) is not { DegreesOfFreedom: >= 3 } more
                || more.InformationCriterion > best.InformationCriterion - 2
            )
            {
                break;
            }

            best = FitReview.Objection(more, times) is null ? more : best;
        }

        return best;
    }

    private static RelaxationFit WithQuantities(RelaxationFit fit, ExponentialSolution solution, bool hasOffset)
    {
        var coverage = StudentT.Coverage95(solution.DegreesOfFreedom);
        var components = new RelaxationComponent[solution.Terms.Count];
        var total = 0.0;
        for (var j = 0; j < components.Length; j++)
        {
            var term = solution.Terms[j];
            components[j] = new(
                Amplitude(term.Amplitude, term.AmplitudeUncertainty),
                new(term.Time, term.TimeUncertainty, coverage * term.TimeUncertainty, "s")
            );
            total += term.Amplitude;
        }

        return fit with
        {
            Components = components,
            Amplitude = Amplitude(total, solution.TotalUncertainty),
            Offset = hasOffset ? Amplitude(solution.Constant, solution.ConstantUncertainty) : null,
        };

        Quantity Amplitude(double value, double uncertainty) => new(value, uncertainty, coverage * uncertainty, fit.Curve.Unit);
    }
}
