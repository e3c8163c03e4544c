namespace Nmr.Edge.Formats;

/// <summary>What bounds a file of mass spectra, besides <see cref="InputLimits"/>.</summary>
internal static class MassLimits
{
    public const int Scans = 1_000_000;

    public const int StoredPeaks = 10_000;

    /// <summary>Its square, summed over every point, is still a finite number.</summary>
    public const double Intensity = 1e30;

    public const double Seconds = 1e10;
}
