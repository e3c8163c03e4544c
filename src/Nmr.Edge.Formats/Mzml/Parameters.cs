namespace Nmr.Edge.Formats.Mzml;

/// <summary>One <c>cvParam</c>.</summary>
internal sealed record Parameter(string Name, string Value, string? UnitAccession, string? UnitName)
{
    /// <summary>How many of its unit make a second, or null if it names no unit of time.</summary>
    public double? UnitsPerSecond =>
        UnitAccession switch
        {
            "UO:0000010" or "MS:1000039" => 1,
            "UO:0000031" or "MS:1000038" => 1 / 60.0,
            "UO:0000028" => 1000,
            _ => Signals.Duration.UnitsPerSecond(UnitName == "minute" ? "min" : UnitName ?? ""),
        };
}

/// <summary>An element's terms by accession, with those of the groups that it refers to.</summary>
internal sealed class Parameters : Dictionary<string, Parameter>
{
    public Parameter? this[Term term] => this.GetValueOrDefault(term.Accession);

    public bool Has(Term term) => ContainsKey(term.Accession);
}
