using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Line;

/// <summary>Endless supplies of samples, numbered from a given serial.</summary>
internal static class Hopper
{
    /// <summary>The 31 species in a shuffled order, again and again, each seed a little different.</summary>
    public static IEnumerable<Specimen> Seeds(Random random, long serial)
    {
        var species = Oilseed.Published.ToArray();
        while (true)
        {
            random.Shuffle(species);
            foreach (var seed in species)
            {
                var fluidity = random.Between(0.95, 1.05);
                yield return new Specimen(
                    $"{seed.Name}-{serial++:D4}",
                    Grams: random.Between(0.4, 1.0),
                    OilPercent: seed.TypicalOil * random.Between(0.88, 1.12),
                    seed.ShortShare,
                    seed.ShortT2 * fluidity,
                    seed.LongT2 * fluidity
                )
                {
                    MoisturePercent = random.Between(4, 9),
                };
            }
        }
    }

    /// <summary>Sunflower oil weighed onto an inert carrier at 10, 20… 80 %. As in a laboratory, the label gives the content.</summary>
    public static IEnumerable<Specimen> Standards(Random random, long serial)
    {
        var oil = Oilseed.Published.Single(seed => seed.Name == "sunflower");
        for (; ; serial++)
        {
            var percent = 10 * (1 + (serial - 1) % 8);
            yield return new Specimen(
                $"standard-{percent}-{serial:D4}",
                random.Between(0.9, 1.0),
                percent,
                oil.ShortShare,
                oil.ShortT2,
                oil.LongT2
            );
        }
    }

    /// <summary>The same oil at 40 %, on a carrier with 0, 2… 14 % of bound water. The label gives the water.</summary>
    public static IEnumerable<Specimen> MoistureStandards(Random random, long serial) =>
        Standards(random, serial)
            .Select(
                (standard, i) =>
                {
                    var percent = 2 * ((serial + i - 1) % 8);
                    return standard with { Code = $"moisture-{percent}-{serial + i:D4}", OilPercent = 40, MoisturePercent = percent };
                }
            );

    /// <summary>Every supply, by its name in <see cref="SimulatorOptions.Feed"/>.</summary>
    public static IReadOnlyDictionary<string, Func<Random, long, IEnumerable<Specimen>>> Feeds { get; } =
        new Dictionary<string, Func<Random, long, IEnumerable<Specimen>>>
        {
            ["seeds"] = Seeds,
            ["standards"] = Standards,
            ["moisture-standards"] = MoistureStandards,
            ["fuels"] = (random, serial) => Fuel.Blends(random, serial, least: 4, most: 20),
            ["standard-fuels"] = (random, serial) => Fuel.Blends(random, serial, least: 1, most: 25),
            ["adulterated-fuels"] = (random, serial) => Fuel.Blends(random, serial, least: 4, most: 20, Fuel.Adulterated),
        };

    /// <summary>A fuel line has a magnet that resolves chemical shifts, and a seed line has none.</summary>
    public static Magnet MagnetFor(string? feed) =>
        feed?.EndsWith("fuels", StringComparison.Ordinal) == true ? Magnet.Shimmed : new Magnet();
}
