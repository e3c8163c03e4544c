using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Trust;

/// <summary>A reason why a value may be off that its noise does not show.</summary>
/// <param name="Name">Words that a person understands. It is the source's name in a budget.</param>
/// <param name="U95">How far off it may put the value, 19 times in 20, in the value's unit.</param>
internal readonly record struct Doubt(string Name, double U95)
{
    /// <summary>The doubt that covers the values which rival explanations of the same data give.</summary>
    public static Doubt Covering(string name, double value, params ReadOnlySpan<double> rivals)
    {
        var farthest = 0.0;
        foreach (var rival in rivals)
        {
            farthest = double.IsFinite(rival) ? Math.Max(farthest, Math.Abs(rival - value)) : farthest;
        }

        return new Doubt(name, farthest);
    }
}

/// <summary>The one way in which an interval grows, so that each cause keeps its name all the way into a result's budget.</summary>
internal static class Doubts
{
    private const double NormalFactor = 1.96;

    /// <summary>A cause with less of the variance than this is added, and not named.</summary>
    private const double LeastShare = 0.01;

    /// <summary>Adds independent doubts in quadrature.</summary>
    public static Quantity Widen(this Quantity quantity, params ReadOnlySpan<Doubt> doubts)
    {
        var added = 0.0;
        foreach (var doubt in doubts)
        {
            added += doubt.U95 * doubt.U95;
        }

        if (added == 0)
        {
            return quantity;
        }

        var variance = quantity.U * quantity.U + added / (NormalFactor * NormalFactor);
        return new Quantity(quantity.Value, Math.Sqrt(variance), Math.Sqrt(quantity.U95 * quantity.U95 + added), quantity.Unit)
        {
            // The commonest case costs a fit as much again if it is grouped and sorted.
            WidenedBy =
                quantity.WidenedBy.Count == 0
                && doubts is [var only]
                && added / (NormalFactor * NormalFactor * variance) is >= LeastShare and var share
                    ? [new Widening(only.Name, Math.Min(1, share))]
                    : Shares([.. quantity.DoubtsOf(), .. doubts], variance),
        };
    }

    /// <summary>What has widened it, as seen by a result that moves this much for each unit of it.</summary>
    public static IEnumerable<Doubt> DoubtsOf(this Quantity quantity, double sensitivity = 1) =>
        quantity.WidenedBy.Select(cause => new Doubt(
            cause.Name,
            Math.Abs(sensitivity) * NormalFactor * quantity.U * Math.Sqrt(cause.Share)
        ));

    /// <summary>Names the doubts that are in a derived value's uncertainty already, since it was worked out from widened inputs.</summary>
    public static Quantity Naming(this Quantity quantity, IEnumerable<Doubt> inherited) =>
        quantity with { WidenedBy = Shares([.. quantity.DoubtsOf(), .. inherited], quantity.U * quantity.U) };

    private static Widening[] Shares(Doubt[] doubts, double variance) =>
        [
            .. doubts
                .GroupBy(
                    doubt => doubt.Name,
                    (name, same) => new Widening(name, Math.Min(1, same.Sum(doubt => Math.Pow(doubt.U95 / NormalFactor, 2)) / variance))
                )
                .Where(cause => cause.Share >= LeastShare)
                .OrderByDescending(cause => cause.Share),
        ];
}
