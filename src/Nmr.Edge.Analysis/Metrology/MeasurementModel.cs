using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>A result as a function of uncertain inputs, with the budget that follows from it.</summary>
public sealed class MeasurementModel
{
    /// <summary>Empty where the sensitivities were given, so that the model is their weighted sum.</summary>
    private readonly IReadOnlyList<(string Name, Equation Equation)> _equations = [];

    /// <summary>A budget whose sensitivities are given. It has no value, only an uncertainty.</summary>
    /// <exception cref="ArgumentException">The budget is impossible. The message says why.</exception>
    public MeasurementModel(IReadOnlyList<BudgetSource> sources, IReadOnlyList<Correlation> correlations) =>
        Budget = Checked(new UncertaintyBudget(sources, correlations));

    /// <summary>A budget whose sensitivities are derived.</summary>
    /// <param name="equations">Each is of the inputs and then the equations before it. The last is the result.</param>
    /// <exception cref="ArgumentException">The budget is impossible, or an equation has no finite value or slope.</exception>
    public MeasurementModel(
        IReadOnlyList<BudgetSource> inputs,
        IReadOnlyList<Correlation> correlations,
        IReadOnlyList<(string Name, Equation Equation)> equations
    )
    {
        _equations = equations;
        double[] values = [.. inputs.Select(input => input.Value), .. new double[equations.Count]];
        var rates = inputs.Select((_, i) => Rates(values, i, inputs)).ToList();
        var results = equations
            .Select(
                (_, e) =>
                    new UncertaintyBudget(
                        [.. inputs.Select((input, i) => input with { Sensitivity = rates[i][inputs.Count + e] })],
                        correlations
                    )
            )
            .ToList();
        (Value, Budget) = (values[^1], Checked(results[^1]));
        Intermediates =
        [
            .. equations
                .SkipLast(1)
                .Select((each, e) => (each.Name, new Quantity(values[inputs.Count + e], results[e].U, results[e].U95, ""))),
        ];
    }

    public string Name { get; init; } = "";

    public string Unit { get; init; } = "";

    /// <summary>Null without an equation.</summary>
    public double? Value { get; }

    public UncertaintyBudget Budget { get; }

    public IReadOnlyList<(string Name, Quantity Value)> Intermediates { get; } = [];

    /// <summary>The equations as they were written.</summary>
    public IEnumerable<string> Equations => _equations.Select(each => $"{each.Name} = {each.Equation.Text}");

    /// <summary>How many numbers <see cref="Evaluate"/> needs room for.</summary>
    internal int Slots => Budget.Sources.Count + _equations.Count;

    /// <param name="slots">The inputs, then room for each equation's value.</param>
    internal double Evaluate(Span<double> slots)
    {
        var inputs = Budget.Sources;
        var result = 0.0;
        for (var i = 0; _equations.Count == 0 && i < inputs.Count; i++)
        {
            result += inputs[i].Sensitivity * (slots[i] - inputs[i].Value);
        }

        for (var e = 0; e < _equations.Count; e++)
        {
            result = slots[inputs.Count + e] = _equations[e].Equation.Value(slots);
        }

        return result;
    }

    private static UncertaintyBudget Checked(UncertaintyBudget budget) =>
        budget.Sources.Count == 0 ? throw new ArgumentException("the budget has no sources.")
        : double.IsFinite(budget.U) ? budget
        : throw new ArgumentException("the uncertainties are too large to work with. Give them in other units.");

    /// <summary>Fills in the equations' values, and gives the rate at which each changes with one input.</summary>
    private double[] Rates(double[] values, int input, IReadOnlyList<BudgetSource> inputs)
    {
        var rates = new double[values.Length];
        rates[input] = 1;
        foreach (var (e, (name, equation)) in _equations.Index())
        {
            var (value, rate) = equation.Differentiate(values, rates);
            values[inputs.Count + e] = double.IsFinite(value)
                ? value
                : throw new ArgumentException($"{name} has no finite value. Look for a division by zero, or a root of a negative number.");
            rates[inputs.Count + e] =
                double.IsFinite(rate) ? rate
                : inputs[input].U == 0 ? 0
                : throw new ArgumentException($"{name} has no finite sensitivity to {inputs[input].Name} at its value.");
        }

        return rates;
    }
}
