using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;
using Nmr.Edge.Numerics.Exponentials;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>One account of a curve: exponentials and disturbances at their least-squares minimum, and what they leave.</summary>
internal sealed class Explanation
{
    /// <summary>Residuals under this share of the largest point are the rounding of a text file.</summary>
    private const double Resolution = 1e-6;

    private readonly bool _converged;

    private Explanation(RelaxationCurve curve, DecayModel model, double[] parameters, bool converged)
    {
        (Curve, Model, Parameters, _converged) = (curve, model, parameters, converged);
        var count = curve.Times.Length;
        var jacobian = new double[count * model.Count];
        Residuals = new double[count];
        model.Evaluate(parameters, Residuals, jacobian);
        TensorPrimitives.Subtract(Kept(curve, Extras), Residuals, Residuals);
        Basis = new OrthogonalBasis(count);
        for (var k = 0; k < model.Count; k++)
        {
            Basis.Add(jacobian.AsSpan(k * count, count));
        }

        Rss = Sums.Squares(Residuals);
        var rounding = Math.Pow(Resolution * TensorPrimitives.MaxMagnitude(curve.Signal.Span), 2);
        IsExact = Rss <= count * rounding;

        // Bartlett's correction keeps a short curve from gaining more by chance than a long one.
        var variance = IsExact ? Math.Log(rounding) : NoiseColour.LogUnpredictable(Residuals);
        Misfit = Math.Max(count - 4.5, count / 2.0) * (variance + Math.Log((double)count / Points));
    }

    public RelaxationCurve Curve { get; }

    public DecayModel Model { get; }

    public Disturbances Extras => Model.Extras;

    public int Terms => Model.Terms;

    public double[] Parameters { get; }

    /// <summary>Zero at the outliers.</summary>
    public double[] Residuals { get; }

    public OrthogonalBasis Basis { get; }

    public double Rss { get; }

    /// <summary>Only rounding is left.</summary>
    public bool IsExact { get; }

    /// <summary>−2 ln of the likelihood, with the noise free to be coloured. Differences on one curve are like χ².</summary>
    public double Misfit { get; }

    public int Points => Residuals.Length - Extras.Outliers.Length;

    public int Freedom => Points - Model.Count;

    public double Variance => Rss / Freedom;

    public ExponentialSolution Solution => field ??= Describe();

    /// <summary>Whether the terms are populations that these data measure.</summary>
    public bool IsSound => FitReview.Objection(Solution, Curve.Times.Span) is null;

    /// <summary>What the disturbances add to each point.</summary>
    public double[] Background()
    {
        var whole = Model.Whole(Parameters);
        TensorPrimitives.Subtract(whole, Model.Relaxing(Parameters), whole);
        return whole;
    }

    /// <summary>What the parameters in this range add to each point.</summary>
    public double[] Part(Range parameters)
    {
        var without = (double[])Parameters.Clone();
        without.AsSpan(parameters).Clear();
        var part = Model.Whole(Parameters);
        TensorPrimitives.Subtract(part, Model.Whole(without), part);
        return part;
    }

    /// <summary>The fits with ever more terms. Each is made only when it is asked for.</summary>
    /// <param name="background">A guess at what the hum and the step add, which is kept from the search for starting values.</param>
    public static IEnumerable<Explanation> Series(
        RelaxationCurve curve,
        RelaxationModel kind,
        Disturbances extras,
        int leastTerms,
        double[]? background = null
    )
    {
        var outliers = extras.Outliers.ToHashSet();
        int[] kept = [.. Enumerable.Range(0, curve.Times.Length).Where(i => !outliers.Contains(i))];
        var times = Array.ConvertAll(kept, i => curve.Times.Span[i]);
        if (times.Length < 2 || times[0] == times[^1])
        {
            yield break;
        }

        var signal = Array.ConvertAll(kept, i => curve.Signal.Span[i] - (background?[i] ?? 0));
        using var fitter = new ExponentialFitter(times, signal, kind.Shape(extras.BaselineTerms > 0 || extras.Floor));
        for (var terms = leastTerms; terms <= ExponentialModel.MaxTerms; terms++)
        {
            var model = new DecayModel(curve.Times, kind.Shape(offset: false), terms, extras);
            if (times.Length - model.Count < 3 || fitter.Fit(terms) is not { } plain)
            {
                yield break;
            }

            var start = new double[model.Count];
            for (var j = 0; j < terms; j++)
            {
                (start[2 * j], start[2 * j + 1]) = (plain.Terms[j].Amplitude, Math.Log(plain.Terms[j].Time));
            }

            if (extras.BaselineTerms > 0 || extras.Floor)
            {
                start[model.BaselineAt] = extras.Floor ? Math.Max(plain.Constant, Math.Sqrt(plain.Rss / times.Length)) : plain.Constant;
            }

            for (var k = 0; k < extras.Hum.Length; k++)
            {
                start[model.HumAt + 3 * k + 2] = extras.Hum[k];
            }

            yield return extras is { BaselineTerms: < 2, Floor: false, Hum: [], Step: null }
                ? new Explanation(curve, model, start, plain.Converged)
                : From(curve, model, start);
            if (!fitter.MayNeedMore(plain))
            {
                yield break;
            }
        }
    }

    /// <summary>Descends from a start to the nearest minimum.</summary>
    public static Explanation From(RelaxationCurve curve, DecayModel model, double[] start)
    {
        var times = curve.Times.Span;
        double[] lower = [.. start.Select(_ => double.NegativeInfinity)],
            upper = [.. start.Select(_ => double.PositiveInfinity)];
        for (var j = 0; j < model.Terms; j++)
        {
            (lower[2 * j + 1], upper[2 * j + 1]) = (Math.Log(times[times.IndexOfAnyExcept(0)] / 20), Math.Log(100 * times[^1]));
        }

        for (var at = model.HumAt + 2; at < model.StepAt; at += 3)
        {
            (lower[at], upper[at]) = (start[at] - 2.0 / times.Length, start[at] + 2.0 / times.Length);
        }

        if (model.Extras.Floor)
        {
            lower[model.FloorAt] = 1e-3 * start[model.FloorAt];
        }

        if (model.Extras.FreeShape)
        {
            (lower[^1], upper[^1]) = (0.2, 4);
        }

        var found = LevenbergMarquardt.Fit(model.Evaluate, Kept(curve, model.Extras), start, lower, upper, 40, 1e-3 / times.Length);
        return new Explanation(curve, model, [.. found.Parameters], found.Converged);
    }

    /// <summary>The terms' places among the parameters, shortest time first.</summary>
    public int[] Order() => [.. Enumerable.Range(0, Terms).OrderBy(j => Parameters[2 * j + 1])];

    /// <summary>How unit noise along each direction of the basis moves the sum of these parameters.</summary>
    public double[] Sensitivities(params IEnumerable<int> parameters)
    {
        var gradient = new double[Model.Count];
        foreach (var index in parameters)
        {
            gradient[index] = 1;
        }

        return Basis.Sensitivities(gradient);
    }

    private static double[] Kept(RelaxationCurve curve, Disturbances extras)
    {
        var signal = curve.Signal.ToArray();
        foreach (var point in extras.Outliers)
        {
            signal[point] = 0;
        }

        return signal;
    }

    private ExponentialSolution Describe()
    {
        var terms = Array.ConvertAll(Order(), j =>
        {
            var time = Math.Exp(Parameters[2 * j + 1]);
            return new ExponentialTerm(Parameters[2 * j], Deviation(2 * j), time, time * Deviation(2 * j + 1));
        });
        return new ExponentialSolution(terms, default)
        {
            Constant = Extras.BaselineTerms > 0 ? Parameters[Model.BaselineAt] : 0,
            ConstantUncertainty = Extras.BaselineTerms > 0 ? Deviation(Model.BaselineAt) : 0,
            TotalUncertainty = Deviation(Enumerable.Range(0, Terms).Select(j => 2 * j)),
            Rss = Rss,
            DegreesOfFreedom = Freedom,
            ResidualCorrelation = IsExact ? 0 : Sums.Dot(Residuals.AsSpan(1), Residuals.AsSpan(..^1)) / Rss,
            Converged = _converged,
        };

        double Deviation(params IEnumerable<int> parameters) => Math.Sqrt(Variance * Sums.Squares(Sensitivities(parameters)));
    }
}
