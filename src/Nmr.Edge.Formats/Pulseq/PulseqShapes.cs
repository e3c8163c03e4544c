namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The <c>[SHAPES]</c> section. Every shape is checked, but only one that is used takes the memory of its samples.</summary>
internal sealed class PulseqShapes
{
    /// <summary>Files hold seven decimals. Rounding to these makes a sum of differences that should be 0, or 1, exactly so.</summary>
    public const int Decimals = 9;

    private const double Largest = 1e12;

    private readonly Dictionary<int, Shape> _shapes = [];
    private readonly Dictionary<int, double[]> _expanded = [];
    private long _samples;

    public PulseqShapes(IReadOnlyList<PulseqRow> rows)
    {
        for (var next = 0; next < rows.Count;)
        {
            var heading = rows[next++];
            if (heading.Key is not "shape_id" || next == rows.Count || rows[next].Key is not "num_samples")
            {
                throw heading.Error($"a shape must start with shape_id and num_samples. The file may be cut short. {PulseqRow.WriteAgain}");
            }

            var (id, size) = ((int)heading.Whole(heading.Value, "shape_id", 1, int.MaxValue), rows[next++]);
            var shape = new Shape(heading, (int)size.Whole(size.Value, "num_samples", 1, PulseqLimits.ShapeSamples), []);
            for (; next < rows.Count && rows[next].Key is not "shape_id"; next++)
            {
                shape.Numbers.Add(rows[next].Number(rows[next].Text.Span, $"a sample of shape {id}", -Largest, Largest));
            }

            if (shape.IsPacked && Runs(id, shape).Sum(run => (long)run.Length) is var count && count != shape.Count)
            {
                throw heading.Error(
                    $"shape {id} expands to {count} samples, but num_samples is {shape.Count}. "
                        + $"The file may be cut short. {PulseqRow.WriteAgain}"
                );
            }

            heading.Define(_shapes, "shape", id, shape);
        }
    }

    /// <param name="user">What is defined on the row and names the shape.</param>
    public int CountOf(int id, PulseqRow row, string user) =>
        _shapes.TryGetValue(id, out var shape) ? shape.Count : throw row.Dangling(user, "shape", id);

    /// <returns>Empty for the id 0.</returns>
    public double[] Samples(int id) =>
        id == 0 ? []
        : _expanded.TryGetValue(id, out var samples) ? samples
        : _expanded[id] = Expand(id, _shapes[id]);

    /// <summary>A packed shape holds differences. After two equal ones, the next number says how many more follow.</summary>
    private static IEnumerable<(double Step, int Length)> Runs(int id, Shape shape)
    {
        var numbers = shape.Numbers;
        for (var i = 0; i < numbers.Count; i++)
        {
            if (i + 1 == numbers.Count || numbers[i] != numbers[i + 1])
            {
                yield return (numbers[i], 1);
            }
            else if (
                i + 2 < numbers.Count
                && numbers[i + 2] is >= 0 and <= PulseqLimits.ShapeSamples and var more
                && double.IsInteger(more)
            )
            {
                yield return (numbers[i], 2 + (int)more);
                i += 2;
            }
            else
            {
                throw shape.Heading.Error(
                    $"shape {id} does not expand to its {shape.Count} samples: no usable count follows its two equal numbers {numbers[i]}. "
                        + $"The file may be cut short. {PulseqRow.WriteAgain}"
                );
            }
        }
    }

    private double[] Expand(int id, Shape shape)
    {
        if ((_samples += shape.Count) > PulseqLimits.ShapeSamples)
        {
            throw shape.Heading.Error(
                $"with shape {id}, the shapes are over the limit of {PulseqLimits.ShapeSamples:N0} samples. Use fewer or shorter shapes."
            );
        }

        if (!shape.IsPacked)
        {
            return [.. shape.Numbers.Select(number => Math.Round(number, Decimals))];
        }

        var (samples, filled, level) = (new double[shape.Count], 0, 0.0);
        foreach (var (step, length) in Runs(id, shape))
        {
            for (var i = 1; i <= length; i++)
            {
                samples[filled++] = Math.Round(level + i * step, Decimals);
            }

            level += length * step;
        }

        return samples;
    }

    private sealed record Shape(PulseqRow Heading, int Count, List<double> Numbers)
    {
        public bool IsPacked => Numbers.Count != Count;
    }
}
