using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>The shape of what is known about an input.</summary>
public enum Distribution
{
    Normal,
    Rectangular,
    Triangular,
    UShaped,
}

/// <summary>One row of an uncertainty budget.</summary>
/// <param name="U">The input's standard uncertainty, in its own unit.</param>
public sealed record BudgetSource(string Name, double U)
{
    /// <summary>A doubt's half-width is taken as that of a normal distribution, as <see cref="Doubts"/> takes it.</summary>
    private const double DoubtFactor = 1.96;

    /// <summary>The input's best estimate, where an equation needs it.</summary>
    public double Value { get; init; }

    public Distribution Distribution { get; init; }

    /// <summary>How far the result moves for one unit of the input.</summary>
    public double Sensitivity { get; init; } = 1;

    public double DegreesOfFreedom { get; init; } = double.PositiveInfinity;

    /// <summary>The standard uncertainty that it alone would give the result.</summary>
    public double Contribution => Math.Abs(Sensitivity * U);

    /// <summary>Sources that name the same ensemble come from one estimate of scatter, and share its degrees of freedom.</summary>
    internal string? Ensemble { get; init; }

    /// <summary>Whether it is a named cause of a wider interval, which the result then names too.</summary>
    internal bool IsDoubt { get; private init; }

    /// <summary>What it adds to the result, as a doubt.</summary>
    internal Doubt AsDoubt => new(Name, DoubtFactor * Contribution);

    /// <summary>A measured input, with the degrees of freedom that its 95 % interval implies.</summary>
    public static BudgetSource Of(string name, Quantity input) =>
        new(name, input.U) { Value = input.Value, DegreesOfFreedom = Coverage.DegreesOfFreedom(input) };

    /// <summary>What a half-width is divided by to give a standard uncertainty. A normal one has its certificate's k instead.</summary>
    public static double Divisor(Distribution distribution) =>
        Math.Sqrt(
            distribution switch
            {
                Distribution.Rectangular => 3,
                Distribution.Triangular => 6,
                Distribution.UShaped => 2,
                _ => 1,
            }
        );

    internal static BudgetSource Of(Doubt doubt) => new(doubt.Name, doubt.U95 / DoubtFactor) { IsDoubt = true };

    /// <summary>A measured input as its noise, under its own name, and then each cause that widened it, under the cause's.</summary>
    internal static IEnumerable<BudgetSource> Parts(string name, Quantity input, double sensitivity = 1)
    {
        Doubt[] doubts = [.. input.DoubtsOf()];
        var added = doubts.Sum(doubt => doubt.U95 * doubt.U95);
        var noise =
            doubts.Length == 0
                ? input
                : new Quantity(
                    input.Value,
                    Math.Sqrt(Math.Max(0, input.U * input.U - added / (DoubtFactor * DoubtFactor))),
                    Math.Sqrt(Math.Max(0, input.U95 * input.U95 - added)),
                    input.Unit
                );
        return doubts.Select(Of).Prepend(Of(name, noise)).Select(source => source with { Sensitivity = sensitivity });
    }
}

/// <summary>The correlation coefficient of two sources, by their places in the budget.</summary>
public readonly record struct Correlation(int First, int Second, double Coefficient);

public static class Distributions
{
    public static string Name(this Distribution distribution) =>
        distribution == Distribution.UShaped ? "u-shaped" : distribution.ToString().ToLowerInvariant();
}
