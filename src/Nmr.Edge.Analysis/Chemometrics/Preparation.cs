using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Turns a sample's blocks into one row of variables: aligned, cut, binned, joined and normalised.</summary>
public sealed class Preparation
{
    /// <exception cref="ArgumentException">The settings do not suit an axis.</exception>
    public Preparation(IEnumerable<(VariableAxis Axis, BlockSettings Settings)> blocks, Normalisation normalisation)
    {
        Blocks = [.. blocks.Select(block => new BlockPreparation(block.Axis, block.Settings))];
        (Normalisation, Count) = (normalisation, Blocks.Sum(block => block.Count));
    }

    public IReadOnlyList<VariableAxis> Axes => [.. Blocks.Select(block => block.Axis)];

    public Normalisation Normalisation { get; }

    /// <summary>How many variables it gives.</summary>
    public int Count { get; }

    internal IReadOnlyList<BlockPreparation> Blocks { get; }

    /// <summary>Its column's name, or its place on the axis.</summary>
    public string Name(int variable)
    {
        var (block, within) = Locate(variable);
        return Blocks[block].Name(within) + (Blocks.Count > 1 ? $"@{block + 1}" : "");
    }

    /// <summary>Its place on the axis or, among joined blocks, its number from 1.</summary>
    public double Position(int variable) => Blocks is [var only] ? only.Position(variable) : variable + 1;

    /// <exception cref="ArgumentException">The sample is on another axis, or has no usable signal.</exception>
    public double[] Apply(IReadOnlyList<Trace> sample)
    {
        if (sample.Count != Blocks.Count)
        {
            throw new ArgumentException($"the model joins {Blocks.Count} blocks for each sample, and this one has {sample.Count}.");
        }

        var (row, start) = (new double[Count], 0);
        foreach (var (block, trace) in Blocks.Zip(sample))
        {
            block.Apply(trace, row.AsSpan(start, block.Count));
            start += block.Count;
        }

        if (!(TensorPrimitives.SumOfSquares<double>(row) < 1e100))
        {
            throw new ArgumentException("its numbers are too large to work with. Give them in other units.");
        }

        if (Normalisation == Normalisation.Snv)
        {
            TensorPrimitives.Subtract(row, TensorPrimitives.Average<double>(row), row);
        }

        var size = Normalisation switch
        {
            Normalisation.Area => TensorPrimitives.SumOfMagnitudes<double>(row),
            Normalisation.Length => TensorPrimitives.Norm<double>(row),
            Normalisation.Max => Math.Abs(TensorPrimitives.MaxMagnitude<double>(row)),
            Normalisation.Snv => TensorPrimitives.Norm<double>(row) / Math.Sqrt(Math.Max(1, Count - 1)),
            _ => 1,
        };
        TensorPrimitives.Divide(row, size > 0 ? size : throw new ArgumentException("it is flat, so it cannot be normalised."), row);
        return row;
    }

    private (int Block, int Within) Locate(int variable)
    {
        var block = 0;
        while (variable >= Blocks[block].Count)
        {
            variable -= Blocks[block++].Count;
        }

        return (block, variable);
    }
}
