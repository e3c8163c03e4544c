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
}

/// <summary>The correlation coefficient of two sources, by their places in the budget.</summary>
public readonly record struct Correlation(int First, int Second, double Coefficient);

public static class Distributions
{
    public static string Name(this Distribution distribution) =>
        distribution == Distribution.UShaped ? "u-shaped" : distribution.ToString().ToLowerInvariant();
}
