using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Measures f in 1 − 2 f exp(−t/T1) from a recovery, and keeps the kernel of the last.</summary>
internal sealed class InversionEfficiency
{
    private const RelaxationModel Model = RelaxationModel.InversionRecovery;
    private const int Bins = 100;

    /// <summary>With more than this share still to recover at the last delay, the full signal is an extrapolation.</summary>
    private const double Unfinished = 0.02;

    private BinnedKernel? _kept;

    /// <returns>
    /// What the smoothed distribution gives, with the noise's interval alone, and the best value with its whole interval.
    /// Null where the recovery shows none.
    /// </returns>
    public (Quantity Smoothed, Quantity Best)? Of(RelaxationCurve recovery)
    {
        if (recovery.Times.IsEmpty)
        {
            return null;
        }

        var (kept, shape) = (_kept, Model.Shape(offset: true));
        var grid = _kept = kept?.Kernel.IsFor(recovery.Times.Span, shape) == true ? kept : new(recovery.Times.Span, null, Bins, shape);
        var posed = new PosedCurve(grid, recovery.Times, recovery.Signal, Model, offset: true);
        var solution = posed.Problem.SolveAutomatically();
        var sums = posed.SumsOf(solution);
        var objection = InversionReview.Nothing(posed.Problem, solution, () => 0, posed.Variation, recovery.Times.Length);
        if (objection is not null || !(sums.Whole("").Value > 0))
        {
            return null;
        }

        var smoothed = sums.Efficiency();
        var values = new DistributionValues(sums, solution, posed.SumsOf(posed.Problem.Sharpest), grid.Step, []);
        double[] left = [.. grid.Times.ToArray().Select(time => Math.Exp(-recovery.Times.Span[^1] / time))];

        // Smoothing spreads an unfinished T1 to still slower ones, and a lower efficiency makes up for it. A few exponentials cannot.
        var best =
            sums.Fraction(left).Value > Unfinished && OfExponentials(recovery) is { } fitted
                ? fitted.Widen(new Doubt("unfinished recovery", Math.Abs(fitted.Value - smoothed.Value) * 0.75))
                : values.Read(each => each.Efficiency());
        posed.Problem.Release();
        return (smoothed, best);
    }

    private static Quantity? OfExponentials(RelaxationCurve recovery)
    {
        var fit = Relaxation.Fit(new EchoTrain(recovery.Times, recovery.Signal), new FitOptions { Model = Model, Offset = true });
        if (fit is not { IsValid: true, Amplitude: { } inverted, Offset: { } rest })
        {
            return null;
        }

        // Their errors may have either sign of correlation, so they are added whole.
        var whole = inverted.Value + rest.Value;
        var (byRest, byInverted) = (Math.Abs(inverted.Value) / whole / whole, Math.Abs(rest.Value) / whole / whole);
        var (u, u95) = (byRest * rest.U + byInverted * inverted.U, byRest * rest.U95 + byInverted * inverted.U95);
        return new Quantity(inverted.Value / whole, u, u95, "1");
    }
}
