using System.Globalization;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>An element's natural isotopes.</summary>
internal sealed class Element
{
    private static readonly Dictionary<string, Element> BySymbol = ReadTable();

    private Element(string symbol, List<(double Mass, double Abundance)> isotopes)
    {
        Symbol = symbol;
        Lightest = (int)Math.Round(isotopes[0].Mass);
        Abundances = new double[(int)Math.Round(isotopes[^1].Mass) - Lightest + 1];
        Moments = new double[Abundances.Length];
        foreach (var (mass, abundance) in isotopes)
        {
            var step = (int)Math.Round(mass) - Lightest;
            (Abundances[step], Moments[step]) = (abundance, abundance * mass);
        }
    }

    public string Symbol { get; }

    /// <summary>The mass number of the lightest isotope.</summary>
    public int Lightest { get; }

    /// <summary>For each mass number from the lightest.</summary>
    public double[] Abundances { get; }

    /// <summary>Each abundance times its isotope's exact mass.</summary>
    public double[] Moments { get; }

    public static Element? Find(string symbol) => BySymbol.GetValueOrDefault(symbol);

    public static Element Of(string symbol) => BySymbol[symbol];

    private static Dictionary<string, Element> ReadTable()
    {
        List<(string Symbol, List<(double, double)> Isotopes)> rows = [];
        foreach (var word in IsotopeTable.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        {
            if (word.Split(':') is [var mass, var abundance])
            {
                rows[^1]
                    .Isotopes.Add(
                        (double.Parse(mass, CultureInfo.InvariantCulture), double.Parse(abundance, CultureInfo.InvariantCulture))
                    );
            }
            else
            {
                rows.Add((word, []));
            }
        }

        return rows.ToDictionary(row => row.Symbol, row => new Element(row.Symbol, row.Isotopes));
    }
}
