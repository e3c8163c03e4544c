using System.Globalization;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How many atoms of each element an ion or a molecule has.</summary>
public sealed class Formula
{
    private const int MostAtoms = 100_000,
        LongestText = 500;

    internal Formula(IEnumerable<(string Symbol, int Count)> atoms)
    {
        var present = atoms.Where(atom => atom.Count > 0).ToList();
        var hasCarbon = present.Any(atom => atom.Symbol == "C");
        Atoms =
        [
            .. present.OrderBy(atom => hasCarbon && atom.Symbol is "C" or "H" ? 0 : 1).ThenBy(atom => atom.Symbol, StringComparer.Ordinal),
        ];
    }

    /// <summary>In Hill's order: carbon and hydrogen first if there is carbon, and the rest by the alphabet.</summary>
    public IReadOnlyList<(string Symbol, int Count)> Atoms { get; }

    /// <summary>Reads such forms as <c>CH2Cl2</c>, <c>(C4F9)3N</c>, <c>C₆H₆</c>, <c>CF3+</c> and <c>CuSO4.5H2O</c>.</summary>
    /// <exception cref="MassAnalysisException">It is no formula.</exception>
    public static Formula Parse(string text)
    {
        var plain = string.Concat(text.Where(c => !char.IsWhiteSpace(c)).Select(c => c is >= '₀' and <= '₉' ? (char)(c - '₀' + '0') : c))
            .TrimEnd('+', '-', '.', '•', '⁺', '⁻');
        var at = 0;
        Dictionary<string, long> total = [];
        for (; at < plain.Length && plain.Length <= LongestText; at++)
        {
            var copies = Count();
            Add(total, Group(), copies);
            if (at < plain.Length && plain[at] is not ('.' or '·' or '*'))
            {
                throw Wrong("it closes a bracket that was not opened");
            }
        }

        return total.Values.Sum() > 0
            ? new Formula(total.Select(atom => (atom.Key, (int)atom.Value)))
            : throw Wrong(plain.Length > LongestText ? "it is too long" : "it has no atoms");

        Dictionary<string, long> Group()
        {
            Dictionary<string, long> atoms = [];
            while (at < plain.Length && plain[at] is not (')' or ']' or '.' or '·' or '*'))
            {
                var part = plain[at] is '(' or '[' ? Bracketed() : new() { [Symbol()] = 1 };
                Add(atoms, part, Count());
            }

            return atoms;
        }

        Dictionary<string, long> Bracketed()
        {
            var closing = plain[at++] == '(' ? ')' : ']';
            var inner = Group();
            return at < plain.Length && plain[at++] == closing ? inner : throw Wrong("a bracket is not closed");
        }

        string Symbol()
        {
            var symbol = plain.Substring(at, at + 1 < plain.Length && char.IsAsciiLetterLower(plain[at + 1]) ? 2 : 1);
            at += symbol.Length;
            return Element.Find(symbol)?.Symbol
                ?? throw Wrong($"\"{symbol}\" is not an element with natural isotopes. Mind the capitals, as in CH2Cl2");
        }

        long Count()
        {
            var start = at;
            while (at < plain.Length && char.IsAsciiDigit(plain[at]))
            {
                at++;
            }

            return at == start ? 1
                : int.TryParse(plain.AsSpan(start..at), CultureInfo.InvariantCulture, out var count) ? count
                : int.MaxValue;
        }

        void Add(Dictionary<string, long> sum, Dictionary<string, long> part, long copies)
        {
            foreach (var (symbol, count) in part)
            {
                sum[symbol] = sum.GetValueOrDefault(symbol) + count * copies;
            }

            if (sum.Values.Sum() > MostAtoms)
            {
                throw Wrong($"it has over {MostAtoms:N0} atoms");
            }
        }

        MassAnalysisException Wrong(string problem) => new($"\"{text[..Math.Min(60, text.Length)]}\" is not a formula: {problem}.");
    }

    public override string ToString() => string.Concat(Atoms.Select(atom => atom.Count == 1 ? atom.Symbol : $"{atom.Symbol}{atom.Count}"));
}
