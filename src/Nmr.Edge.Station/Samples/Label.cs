using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Samples;

/// <summary>What is known of a sample before it is measured. What nobody gave or could read is null.</summary>
internal sealed record Label
{
    public string? Name { get; init; }

    public Quantity? Mass { get; init; }

    public double? Celsius { get; init; }

    public string? Lot { get; init; }

    public string? Operator { get; init; }

    /// <summary>What went wrong in bringing it.</summary>
    public IReadOnlyList<Flag> Flags { get; init; } = [];

    /// <param name="u">The balance's standard uncertainty. It is stated and not estimated, so the normal factor applies.</param>
    public static Quantity? Weighed(double? grams, double u) => grams is { } value ? new Quantity(value, u, 1.96 * u, "g") : null;

    /// <summary>What an operator says goes before what a sampler read, and makes up for what it could not read.</summary>
    public Label Under(Label? order) =>
        order is null
            ? this
            : order with
            {
                Name = order.Name ?? Name,
                Mass = order.Mass ?? Mass,
                Flags =
                [
                    .. Flags.Where(flag =>
                        (flag.Name, order) is not (("no-code", { Name: not null }) or ("no-weight", { Mass: not null }))
                    ),
                ],
            };
}
