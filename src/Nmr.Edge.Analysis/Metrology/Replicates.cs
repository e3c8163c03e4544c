namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Repeated measurements of one thing under one set of conditions.</summary>
public sealed class Replicates
{
    /// <param name="values">At least one.</param>
    public Replicates(string name, IReadOnlyList<double> values)
    {
        (Name, Values) = (name, values);

        // Measured from the first, so that equal values have exactly no scatter.
        Mean = values[0] + values.Average(value => value - values[0]);
        SumOfSquares = values.Sum(value => (value - Mean) * (value - Mean));
    }

    public string Name { get; }

    public IReadOnlyList<double> Values { get; }

    public int Count => Values.Count;

    public double Mean { get; }

    /// <summary>Null for a single value.</summary>
    public double? Deviation => Count > 1 ? Math.Sqrt(SumOfSquares / (Count - 1)) : null;

    internal double SumOfSquares { get; }
}
