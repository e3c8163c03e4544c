namespace Nmr.Edge.Numerics.Wavelets;

/// <summary>An orthonormal wavelet on periodic data.</summary>
public abstract class Wavelet
{
    private protected Wavelet(string name) => Name = name;

    /// <summary><c>meyer</c>, <c>haar</c>, <c>db1</c> to <c>db10</c>, <c>sym2</c> to <c>sym10</c> and <c>coif1</c> to <c>coif5</c>.</summary>
    public static IReadOnlyDictionary<string, Wavelet> ByName { get; } =
        ScalingFilters
            .All.Select(Wavelet (filter) => new CompactWavelet(filter.Name, filter.Taps))
            .Prepend(new MeyerWavelet())
            .ToDictionary(wavelet => wavelet.Name);

    public string Name { get; }

    /// <summary>The decimated transform, in place. The approximation comes first, then the details from the coarsest to the finest.</summary>
    /// <param name="values">Its length must be a multiple of 2 to the power of the levels.</param>
    public void Forward(Span<double> values, int levels)
    {
        RequireWholeLevels(values.Length, levels);
        for (var level = 0; level < levels; level++)
        {
            Split(values[..(values.Length >> level)]);
        }
    }

    /// <summary>Undoes <see cref="Forward"/>.</summary>
    public void Inverse(Span<double> coefficients, int levels)
    {
        RequireWholeLevels(coefficients.Length, levels);
        for (var level = levels - 1; level >= 0; level--)
        {
            Merge(coefficients[..(coefficients.Length >> level)]);
        }
    }

    /// <summary>One level: the first half becomes the approximation and the second the detail.</summary>
    private protected abstract void Split(Span<double> values);

    private protected abstract void Merge(Span<double> halves);

    private static void RequireWholeLevels(int length, int levels)
    {
        if (levels is < 0 or > 30 || length == 0 || length % (1 << levels) != 0)
        {
            throw new ArgumentException($"{length} values cannot be halved {levels} times.", nameof(levels));
        }
    }
}
