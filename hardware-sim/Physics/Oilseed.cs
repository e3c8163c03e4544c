using System.Globalization;

namespace Nmr.Edge.Sim.Physics;

/// <summary>A species of seed: the two populations of its oil, and how much oil it usually holds, in percent.</summary>
internal sealed record Oilseed(string Name, double ShortShare, double ShortT2, double LongT2, double TypicalOil)
{
    public static IReadOnlyList<Oilseed> Published { get; } = Load();

    private static Oilseed[] Load()
    {
        using var reader = new StreamReader(typeof(Oilseed).Assembly.GetManifestResourceStream("oilseeds.csv") ?? Stream.Null);
        return
        [
            .. reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#').Skip(1).Select(Parse),
        ];
    }

    private static Oilseed Parse(string line)
    {
        var cells = line.Split(',');
        return new Oilseed(cells[0].Replace(' ', '-'), Number(1) / (Number(1) + Number(3)), Number(2), Number(4), Number(5));

        double Number(int column) => double.Parse(cells[column], CultureInfo.InvariantCulture);
    }
}
