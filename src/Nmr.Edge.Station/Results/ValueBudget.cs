using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Results;

/// <summary>Where a value's uncertainty comes from.</summary>
/// <param name="Dof">The effective degrees of freedom. Null is infinite.</param>
/// <param name="Sources">Largest first.</param>
public sealed record ValueBudget(double? Dof, IReadOnlyList<BudgetShare> Sources)
{
    internal static ValueBudget Of(UncertaintyBudget budget) =>
        new(
            double.IsFinite(budget.DegreesOfFreedom) ? budget.DegreesOfFreedom : null,
            [
                .. budget
                    .Ranked.Where(source => double.IsFinite(source.Contribution) && double.IsFinite(budget.Share(source)))
                    .Select(source => new BudgetShare(source.Name, source.Contribution, budget.Share(source))),
            ]
        );
}

/// <param name="U">The standard uncertainty that this source alone would give, in the value's unit.</param>
/// <param name="Share">Of the variance, from 0 to 1.</param>
public sealed record BudgetShare(string Name, double U, double Share);

/// <summary>A calibration or model that a result used.</summary>
/// <param name="Kind"><c>calibration</c> or <c>model</c>.</param>
/// <param name="Version">0 for a calibration that was shipped, or written by hand without one.</param>
public sealed record UsedCalibration(string Kind, string Name, int Version, [property: JsonPropertyName("sha256")] string Sha256);

/// <summary>A sample's values as the steps found them. Their budgets travel with them, so no result can be made without.</summary>
internal sealed class ExplainedValues : OrderedDictionary<string, Quantity>
{
    public OrderedDictionary<string, ValueBudget> Budgets { get; } = [];

    public List<UsedCalibration> Used { get; } = [];
}
