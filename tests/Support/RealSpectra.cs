namespace Nmr.Edge.Testing;

/// <summary>Real instruments' FIDs and spectra, which lie beside their decays.</summary>
public static class RealSpectra
{
    /// <summary>A file's path. The test is skipped where it is missing.</summary>
    public static string File(string name) => Needs.RealFile(Path.Join("..", "spectra", name));
}
