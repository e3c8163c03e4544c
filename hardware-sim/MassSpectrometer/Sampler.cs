using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>A stream of gas, with amounts in percent, or a vial, with amounts in mg/L.</summary>
internal sealed record Mixture(string Code, IReadOnlyDictionary<Species, double> Amounts)
{
    /// <summary>The inlet's pressure or the injected volume, against the usual one.</summary>
    public double Size { get; init; } = 1;
}

/// <summary>What a sampler holds: each compound's range in samples, and the wider one in standards.</summary>
/// <param name="Balance">The gas that makes the rest up to 100 %, if it is a gas.</param>
internal sealed record Stock(string Name, Species? Balance, params (Species Species, double Low, double High)[] Ranges)
{
    public static readonly Stock Biogas = new(
        "biogas",
        Species.Methane,
        (Species.CarbonDioxide, 28, 42),
        (Species.Nitrogen, 2, 7),
        (Species.Oxygen, 0.7, 2.3)
    );
    public static readonly Stock RareGas = new("rare-gas", Species.Krypton, (Species.Xenon, 8, 18), (Species.Argon, 15, 35));
    public static readonly Stock Solvents = new(
        "vial",
        null,
        (Species.Benzene, 2, 6),
        (Species.Cyclohexane, 5, 15),
        (Species.Toluene, 4, 12),
        (Species.Ethylbenzene, 3, 10)
    );

    /// <summary>Standards reach from a quarter of each range below it to a quarter above, in an order of its own for each compound.</summary>
    public IEnumerable<Mixture> Feed(Random random, long firstSerial, bool standards)
    {
        const int levels = 7;
        for (var serial = firstSerial; ; serial++)
        {
            var level = (int)((serial - 1) % levels);
            var amounts = Ranges
                .Index()
                .ToDictionary(
                    range => range.Item.Species,
                    range =>
                        Math.Round(
                            double.Lerp(
                                range.Item.Low,
                                range.Item.High,
                                standards ? 1.5 * (level * (range.Index + 1) % levels) / (levels - 1) - 0.25 : random.NextDouble()
                            ),
                            4
                        )
                );
            if (Balance is not null)
            {
                amounts[Balance] = Math.Round(100 - amounts.Values.Sum(), 4);
            }

            yield return new Mixture(standards ? $"{Name}-standard-{level + 1}" : $"{Name}-{serial:D4}", amounts)
            {
                Size = random.Between(0.9, 1.1),
            };
        }
    }
}

/// <summary>A stream selector or an autosampler.</summary>
internal sealed class Sampler(IEnumerator<Mixture> stock)
{
    public event Action<Mixture>? Moved;

    public Mixture? Current { get; private set; }

    public void Step()
    {
        Current = stock.MoveNext() ? stock.Current : null;
        if (Current is not null)
        {
            Moved?.Invoke(Current);
        }
    }
}
