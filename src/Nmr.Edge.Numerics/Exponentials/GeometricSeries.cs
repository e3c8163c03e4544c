namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>A decay on an even grid. Its moments have a closed form, and so have those of a product of two, which is another.</summary>
/// <param name="Loss">One less the ratio of neighbours, kept apart because the ratio of a long curve is too near one to give it.</param>
/// <param name="Left">The ratio to the power of the count of points.</param>
internal readonly record struct GeometricSeries(double First, double Loss, double Left)
{
    public static GeometricSeries Ones => new(1, 0, 1);

    /// <summary>False for a decay so slow that the closed form would subtract nearly equal numbers.</summary>
    public bool HasClosedForm => Left < 0.3;

    /// <param name="perStep">The rate times the grid's step.</param>
    public static GeometricSeries Of(double first, double perStep, int count)
    {
        // Kahan's form of 1 − exp(−x), in which the rounding of the ratio cancels.
        var ratio = Math.Exp(-perStep);
        var loss = ratio is > 0.5 and < 1 ? (ratio - 1) * perStep / Math.Log(ratio) : 1 - ratio;
        return new(first, loss, perStep * count < 100 ? Math.Exp(-perStep * count) : 0);
    }

    public GeometricSeries Times(in GeometricSeries other) => new(First * other.First, Loss + other.Loss * (1 - Loss), Left * other.Left);

    public Moments Moments(double start, double step, double count)
    {
        // Σ qⁱ, Σ i qⁱ and Σ i² qⁱ, each from shifting its own series by one place.
        var (ratio, inverse) = (1 - Loss, 1 / Loss);
        var plain = (1 - Left) * inverse;
        var linear = (ratio * plain - count * Left) * inverse;
        var square = (ratio * (2 * linear + plain) - count * count * Left) * inverse;
        return new Moments(
            First * plain,
            First * (start * plain + step * linear),
            First * (start * (start * plain + 2 * step * linear) + step * step * square)
        );
    }
}
