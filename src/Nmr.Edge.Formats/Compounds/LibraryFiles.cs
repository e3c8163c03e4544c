using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Compounds;

/// <summary>Reads the user's own reference spectra, and gives each a name.</summary>
internal static class LibraryFiles
{
    public static IEnumerable<MassSpectrum> Entries(InputFile file, MassReadOptions options)
    {
        var scans = MassSpectrumFiles.Read(file, options with { Column = null, Sheet = null }).Scans;
        var stem = Path.GetFileNameWithoutExtension(file.Path);
        return scans.Select(
            (scan, i) => scan with { Name = scan.Name ?? (scans.Count == 1 ? stem : $"{stem} {scan.Label() ?? $"{i + 1}"}") }
        );
    }

    /// <summary>Its name, or else its time.</summary>
    public static string? Label(this MassSpectrum spectrum) =>
        spectrum.Name ?? (spectrum.Time is { } time ? string.Create(CultureInfo.InvariantCulture, $"{time:F2} s") : null);
}
