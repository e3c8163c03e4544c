namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>The ions that electron ionisation often makes, and the neutrals that a molecular ion often loses.</summary>
/// <remarks>Each is a count for each of <see cref="Compositions.Symbols"/>, with how usual it is.</remarks>
internal static class CommonPieces
{
    public static readonly (int[] Counts, double Odds)[] Ions =
    [
        // Chains and rings of carbon.
        .. Read(1, "C2H3 C2H5 C3H3 C3H5 C3H7 C4H7 C4H9 C5H9 C5H11 C6H11 C6H13 C5H7 C6H9 C4H3 C5H5 C6H5 C7H7"),
        .. Read(0.4, "CH3 C3H6 C4H2 C4H5 C4H8 C5H3 C5H10 C6H4 C6H6 C6H7 C6H12 C7H5 C7H9 C7H11 C7H13 C7H15 C8H7 C8H9 C9H7 C9H11"),
        // Alcohols, ethers, ketones, acids and esters.
        .. Read(1, "C2H3O C7H5O C3H6O2 C4H7O2"),
        .. Read(0.5, "CHO CH3O C2H5O C3H3O C3H5O C3H6O C3H7O C4H7O C2H3O2 C2H4O2 C3H5O2 C4H8O2 C6H6O C7H7O C8H7O C8H9O C7H5O2 C8H5O3"),
        // Amines, amides and nitro compounds.
        .. Read(0.6, "CH4N C2H4N C2H6N C3H6N C3H8N C4H10N C5H12N C3H6NO C5H4N C6H6N C6H7N C7H8N NO"),
        .. Read(0.8, "CHS CH3S C2H5S C6H5S CH3Si C2H7Si C3H9Si C2H7OSi CF3 C6H4F C7H6F C7H4FO CH2Cl C6H4Cl C7H6Cl H4O4P I"),
    ];

    public static readonly (int[] Counts, double Odds)[] Losses =
    [
        .. Read(2, "CH3 Cl Br I"),
        .. Read(1, "C2H5 C3H7 CH3O C2H5O CO NO2 CHN"),
        .. Read(0.5, "C2H2 C2H4 C3H6 C4H9 HO H2O CHO C2H2O C2H3O CH4O CHO2 C2H3O2 NO HS CH3S C2H5S F HF CF3 HCl HBr"),
        .. Read(0.2, "C3H5 C4H8 C5H11 CH2O CO2 C2H4O2 C3H5O2 C3H7O C4H9O H3N C2H6N C2H3NO CS H2S"),
    ];

    private static IEnumerable<(int[], double)> Read(double odds, string formulas) =>
        formulas.Split(' ').Select(formula => (ChemicalRules.CountsOf(Formula.Parse(formula)), odds));
}
